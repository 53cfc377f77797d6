using System.IO.Hashing;

namespace Ingest.Sources.Files;

/// <summary>
/// Taken before a file is compared with the ledger in full. While it holds, the file is what was compared.
/// </summary>
/// <param name="Hash">
/// Of the bytes on disk, where the file's times cannot be relied on. A writer that has it mapped leaves them alone, and
/// a rename on a mounted bucket changes them.
/// </param>
internal sealed record FileSeal(FileStatus Status, UInt128? Hash)
{
    /// <summary>Null if a program may still write to the file.</summary>
    public static FileSeal? Take(FileStream file, FileStatus status, Writers writers, bool needsHash = false)
    {
        if (writers == Writers.Some)
        {
            return null;
        }

        return new FileSeal(status, needsHash || writers == Writers.Unknown ? HashOf(file) : null);
    }

    public static UInt128 HashOf(FileStream file)
    {
        var hash = new XxHash128();
        hash.Append(new BufferedStream(file, bufferSize: 64 << 10));
        return hash.GetCurrentHashAsUInt128();
    }

    public bool Holds(string path)
    {
        using var file = RawPaths.OpenRead(path);
        return (Hash is null || Hash == HashOf(file))
            && OpenWriters.Of(file, path) != Writers.Some
            && FileStatus.Of(path)?.Stamp == Status.Stamp;
    }

    /// <summary>
    /// For the moment after a rename, which changes the stamp. No new writer can come by the old name.
    /// </summary>
    public bool HoldsAfterRename(string path)
    {
        using var file = RawPaths.OpenRead(path);
        return OpenWriters.Of(file, path) != Writers.Some
            && (FileStatus.Of(path)?.WriteStamp == Status.WriteStamp || (Hash is not null && Hash == HashOf(file)));
    }
}
