using System.IO.Hashing;

namespace Ingest.Sources.Files.Stores.Local;

/// <summary>The seal of a local file, which also breaks when a program opens the file for writing.</summary>
/// <param name="Hash">
/// Of the bytes on disk, where the file's times cannot be relied on. A writer that has it mapped leaves them alone, and
/// a rename on a mounted bucket changes them.
/// </param>
internal sealed record FileSeal(FileStatus Status, UInt128? Hash) : ObjectSeal(Status.Stamp)
{
    /// <summary>Null if a program may still write to the file.</summary>
    public static FileSeal? Take(FileStream file, FileStatus status, WriterPresence writers, bool needsHash = false)
    {
        if (writers == WriterPresence.Some)
        {
            return null;
        }

        var isHashed = needsHash || writers == WriterPresence.Unknown;
        return new FileSeal(status, isHashed ? HashOf(file) : null);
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
            && OpenWriters.Of(file, path) != WriterPresence.Some
            && FileStatus.Of(path)?.Stamp == Version;
    }

    /// <summary>
    /// For the moment after a rename, which changes the stamp. No new writer can come by the old name.
    /// </summary>
    public bool HoldsAfterRename(string path)
    {
        using var file = RawPaths.OpenRead(path);
        if (OpenWriters.Of(file, path) == WriterPresence.Some)
        {
            return false;
        }

        return FileStatus.Of(path)?.WriteStamp == Status.WriteStamp || (Hash is not null && Hash == HashOf(file));
    }
}
