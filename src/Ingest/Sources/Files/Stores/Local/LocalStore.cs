using Ingest.Formats.Inputs;
using Ingest.Sources.Files.Filtering;

namespace Ingest.Sources.Files.Stores.Local;

/// <summary>The files and pipes of this machine, and standard input.</summary>
internal sealed class LocalStore(Func<Stream> openStandardInput) : IObjectStore
{
    /// <summary>Any text can name a file, so this store must be the last that is asked.</summary>
    public bool Handles(string path) => true;

    public string FullPathOf(string path) =>
        path is "" ? path : Path.TrimEndingDirectorySeparator(Path.GetFullPath(path));

    public bool IsFolder(string path) => Directory.Exists(path);

    public ObjectStatus? StatusOf(string path) =>
        Path.IsPathRooted(path) ? FileStatus.Of(path)?.ToObjectStatus() : null;

    public IEnumerable<(string Path, ObjectStatus Status)> List(
        string root,
        FileFilter filter,
        Action<string, Exception> onUnreadable,
        PatternTally? tally
    ) => new FolderScan(root, filter).List(onUnreadable, tally);

    public bool WouldList(string root, FileFilter filter, string path) => new FolderScan(root, filter).WouldList(path);

    public IDisposable? Subscribe(string root, FileFilter filter, IFolderListener listener) =>
        Directory.Exists(root) ? new FolderEvents(root, filter, listener) : null;

    public OpenObject Open(string path, InputOptions options, Sealing sealing)
    {
        if (path == Input.StandardInputPath)
        {
            return OpenPipe(openStandardInput(), options);
        }

        var file = RawPaths.OpenRead(path);
        if (!file.CanSeek || FileStatus.Of(file) is not { } status)
        {
            return OpenPipe(file, options);
        }

        try
        {
            var writers = options.IsGrowing ? WriterPresence.Unknown : OpenWriters.Of(file, path);
            var needsHash = sealing == Sealing.ByContent;
            var seal = sealing == Sealing.None ? null : FileSeal.Take(file, status, writers, needsHash);
            return new OpenObject(Input.Open(file, options), status.ToObjectStatus())
            {
                Writers = writers,
                Seal = seal,
            };
        }
        catch
        {
            file.Dispose();
            throw;
        }
    }

    public Input OpenContent(string path, InputOptions options) =>
        path == Input.StandardInputPath
            ? Input.Open(openStandardInput(), options)
            : Input.Open(RawPaths.OpenRead(path), options);

    public WriterPresence FindWriters(string path)
    {
        using var file = RawPaths.OpenRead(path);
        return OpenWriters.Of(file, path);
    }

    public bool Delete(string path, ObjectSeal seal) => FileMover.Delete(path, (FileSeal)seal);

    public string? Move(string path, string target, ObjectSeal seal) => FileMover.Move(path, target, (FileSeal)seal);

    public string ResolveLinks(string path) => RawPaths.Resolve(path);

    public bool AreSame(string path, string other) => FileStatus.AreSameFile(path, other);

    public Guid? FolderIdOf(string resolvedPath) => FileStatus.FolderIdOf(resolvedPath);

    /// <summary>A pipe is read to its end, so nothing is held back for more to come.</summary>
    private static OpenObject OpenPipe(Stream pipe, InputOptions options) =>
        new(Input.Open(pipe, options with { IsGrowing = false }), Status: null);
}
