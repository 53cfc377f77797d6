using System.Runtime.InteropServices;
using Ingest.Sources.Files.Hashing;

namespace Ingest.Sources.Files.Stores.Local;

/// <summary>What the file system says of a file, without opening it.</summary>
/// <param name="Stamp">Changes with every write, even one that puts the modification time back.</param>
/// <param name="ChangedAt">By the file system's clock, which on a network may not be ours.</param>
internal readonly record struct FileStatus(long SizeBytes, Guid Stamp, DateTimeOffset ChangedAt, bool IsRegular)
{
    /// <summary>
    /// Stays with the file when it is renamed. Null where the file system keeps no birth time, as inodes are reused.
    /// </summary>
    public Guid? Node { get; private init; }

    /// <summary>Like the stamp, but a rename leaves it as it is. Another file has another.</summary>
    public Guid WriteStamp { get; private init; }

    /// <summary>Follows links. Null if there is no such file, or it cannot be reached.</summary>
    public static FileStatus? Of(string path)
    {
        if (Statx.TryRead(path, out var native, out var isMissing))
        {
            return From(native);
        }

        return isMissing ? null : WithoutStatx(path);
    }

    /// <summary>Of the very file that is open, even if another has taken its path since.</summary>
    public static FileStatus? Of(FileStream file) => Statx.TryRead(file, out var native) ? From(native) : Of(file.Name);

    /// <summary>Whether two paths lead to one file or folder, as they may through links and mounts.</summary>
    public static bool AreSameFile(string path, string other) =>
        path == other || (InodeOf(path) is { } inode && inode == InodeOf(other));

    /// <summary>
    /// Tells a folder from all others, also on other machines that mount it. Without a birth time, its path must do.
    /// </summary>
    public static Guid? FolderIdOf(string resolvedPath)
    {
        if (!Directory.Exists(resolvedPath))
        {
            return null;
        }

        if (Of(resolvedPath)?.Node is { } node)
        {
            return node;
        }

        var inode = InodeOf(resolvedPath)?.Number;
        return ContentHasher.HashOf(RawPaths.ToNative($"{inode}:{resolvedPath}"));
    }

    public ObjectStatus ToObjectStatus() =>
        new(SizeBytes, Stamp, ChangedAt)
        {
            CanSeek = IsRegular,
            CanGrow = true,
            Node = Node,
        };

    private static (long Device, long Number)? InodeOf(string path) =>
        Statx.TryRead(path, out var native, out _) ? (native.Device, native.Inode) : null;

    private static FileStatus From(in Statx native)
    {
        var modified = native.Modified;
        var changed = native.Changed;
        var stamp = Hash([native.Size, modified.Seconds, modified.Nanoseconds, changed.Seconds, changed.Nanoseconds]);
        return new FileStatus(native.Size, stamp, changed.ToMoment(), native.IsRegular)
        {
            Node = native.HasBirthTime ? Hash([native.Inode, native.Born.Seconds, native.Born.Nanoseconds]) : null,
            WriteStamp = Hash([native.Inode, native.Size, modified.Seconds, modified.Nanoseconds]),
        };
    }

    private static FileStatus? WithoutStatx(string path)
    {
        var file = new FileInfo(path);
        if (file.Exists && file.LinkTarget is not null)
        {
            file = ResolveLink(file);
        }

        if (file is not { Exists: true })
        {
            return null;
        }

        var stamp = Hash([file.Length, file.LastWriteTimeUtc.Ticks, file.CreationTimeUtc.Ticks]);
        return new FileStatus(file.Length, stamp, file.LastWriteTimeUtc, IsRegular: true)
        {
            WriteStamp = Hash([file.Length, file.LastWriteTimeUtc.Ticks]),
        };
    }

    private static FileInfo? ResolveLink(FileInfo link)
    {
        try
        {
            return link.ResolveLinkTarget(returnFinalTarget: true) as FileInfo;
        }
        catch (IOException)
        {
            return null;
        }
    }

    private static Guid Hash(ReadOnlySpan<long> values) => ContentHasher.HashOf(MemoryMarshal.AsBytes(values));
}
