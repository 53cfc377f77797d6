using System.IO.Hashing;

namespace Ingest.Sources.Files.Watching;

/// <summary>Moves a file without overwriting another. A move that a crash or another worker interrupted can be made again.</summary>
internal static class FileMover
{
    /// <returns>Where the file is now: the target, or if a different file is there, the target with a number after it.</returns>
    public static string Move(string path, string target)
    {
        var folder = Directory.CreateDirectory(Path.GetDirectoryName(target)!).FullName;
        if (FileStatus.AreOne(folder, Path.GetDirectoryName(path)!))
        {
            throw new IOException($"{folder} is the folder that it is in, under another name. Name another folder to move files to.");
        }

        var free = target;
        for (var number = 1; Path.Exists(free); free = $"{target}.{number++}")
        {
            // A link there may lead to this very file, and so is no copy of it.
            if (new FileInfo(free).LinkTarget is null && HaveSameBytes(path, free))
            {
                RawPaths.Delete(path);
                return free;
            }
        }

        try
        {
            // Unlike File.Move, this only ever renames, and does not fall back on a copy that a crash would leave half done.
            Directory.Move(path, free);
        }
        catch (IOException) when (FileStatus.Of(path) is not null)
        {
            CopyDurably(path, free);
            RawPaths.Delete(path);
        }

        return free;
    }

    private static void CopyDurably(string path, string target)
    {
        var partial = Path.Join(Path.GetDirectoryName(target), $".{Guid.NewGuid():N}.part");
        try
        {
            using (var source = RawPaths.OpenRead(path))
            using (var copy = File.Create(partial))
            {
                source.CopyTo(copy);
                copy.Flush(flushToDisk: true);
                File.SetLastWriteTimeUtc(copy.SafeFileHandle, File.GetLastWriteTimeUtc(source.SafeFileHandle));
            }

            File.Move(partial, target, overwrite: false);
        }
        finally
        {
            File.Delete(partial);
        }
    }

    private static bool HaveSameBytes(string path, string other) =>
        FileStatus.Of(other) is { IsRegular: true } status && status.SizeBytes == FileStatus.Of(path)?.SizeBytes && HashOf(path) == HashOf(other);

    private static UInt128 HashOf(string path)
    {
        using var file = RawPaths.OpenRead(path);
        var hash = new XxHash128();
        hash.Append(file);
        return hash.GetCurrentHashAsUInt128();
    }
}
