using System.Runtime.InteropServices;
using Ingest.Sources.Files.Identity;

namespace Ingest.Sources.Files;

/// <summary>What the file system says of a file, without opening it.</summary>
/// <param name="Stamp">Changes with every write, even one that puts the modification time back.</param>
/// <param name="Node">
/// Stays with the file when it is renamed. Null where the file system keeps no birth time, as inodes are reused.
/// </param>
/// <param name="ChangedAt">By the file system's clock, which on a network may not be ours.</param>
internal readonly partial record struct FileStatus(
    long SizeBytes,
    Guid Stamp,
    Guid? Node,
    DateTimeOffset ChangedAt,
    bool IsRegular
)
{
    private const int CurrentFolder = -100;
    private const int EmptyPath = 0x1000;
    private const uint BasicFields = 0x7ff;
    private const uint BirthTimeField = 0x800;
    private const int NoSuchFile = 2;
    private const int NotAFolder = 20;

    private static readonly bool HasStatx =
        OperatingSystem.IsLinux() && NativeLibrary.TryGetExport(NativeLibrary.GetMainProgramHandle(), "statx", out _);

    /// <summary>Like the stamp, but a rename leaves it as it is. Another file has another.</summary>
    public Guid WriteStamp { get; private init; }

    /// <summary>Follows links. Null if there is no such file, or it cannot be reached.</summary>
    public static FileStatus? Of(string path)
    {
        if (HasStatx)
        {
            if (Statx(CurrentFolder, RawPaths.ToNative(path), 0, BasicFields | BirthTimeField, out var native) == 0)
            {
                return From(native);
            }

            if (Marshal.GetLastPInvokeError() is NoSuchFile or NotAFolder)
            {
                return null;
            }
        }

        var file = new FileInfo(path);
        if (file.Exists && file.LinkTarget is not null)
        {
            file = ResolveLink(file);
        }

        return file is { Exists: true }
            ? new FileStatus(
                file.Length,
                Hash([file.Length, file.LastWriteTimeUtc.Ticks, file.CreationTimeUtc.Ticks]),
                null,
                file.LastWriteTimeUtc,
                true
            )
            {
                WriteStamp = Hash([file.Length, file.LastWriteTimeUtc.Ticks]),
            }
            : null;
    }

    /// <summary>Of the very file that is open, even if another has taken its path since.</summary>
    public static FileStatus? Of(FileStream file) =>
        HasStatx
        && Statx(
            (int)file.SafeFileHandle.DangerousGetHandle(),
            [0],
            EmptyPath,
            BasicFields | BirthTimeField,
            out var native
        ) == 0
            ? From(native)
            : Of(file.Name);

    /// <summary>Whether two paths lead to one file or folder, as they may through links and mounts.</summary>
    public static bool AreOne(string path, string other) =>
        path == other || (PlaceOf(path) is { } place && place == PlaceOf(other));

    /// <summary>
    /// Tells a folder from all others, also on other machines that mount it. Without a birth time, its path must do.
    /// </summary>
    public static Guid? FolderIdOf(string resolvedPath) =>
        Directory.Exists(resolvedPath)
            ? Of(resolvedPath)?.Node
                ?? ContentHasher.HashOf(RawPaths.ToNative($"{PlaceOf(resolvedPath)?.Inode}:{resolvedPath}"))
            : null;

    private static (long Device, long Inode)? PlaceOf(string path) =>
        HasStatx && Statx(CurrentFolder, RawPaths.ToNative(path), 0, BasicFields, out var native) == 0
            ? (native.Device, native.Inode)
            : null;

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

    private static FileStatus From(in NativeStatus status) =>
        new(
            status.Size,
            Hash([
                status.Size,
                status.Modified.Seconds,
                status.Modified.Nanoseconds,
                status.Changed.Seconds,
                status.Changed.Nanoseconds,
            ]),
            (status.Mask & BirthTimeField) != 0 && status.Born.Seconds != 0
                ? Hash([status.Inode, status.Born.Seconds, status.Born.Nanoseconds])
                : null,
            DateTimeOffset
                .UnixEpoch.AddSeconds(status.Changed.Seconds)
                .AddTicks(status.Changed.Nanoseconds / TimeSpan.NanosecondsPerTick),
            IsRegular: (status.Mode & 0xf000) == 0x8000
        )
        {
            WriteStamp = Hash([status.Inode, status.Size, status.Modified.Seconds, status.Modified.Nanoseconds]),
        };

    private static Guid Hash(ReadOnlySpan<long> values) => ContentHasher.HashOf(MemoryMarshal.AsBytes(values));

    [LibraryImport("libc", EntryPoint = "statx", SetLastError = true)]
    private static partial int Statx(int folder, byte[] path, int flags, uint mask, out NativeStatus status);

    /// <summary>Linux's <c>struct statx</c>, which is the same on every architecture.</summary>
    [StructLayout(LayoutKind.Explicit, Size = 256)]
    private struct NativeStatus
    {
        [FieldOffset(0)]
        public uint Mask;

        [FieldOffset(28)]
        public ushort Mode;

        [FieldOffset(32)]
        public long Inode;

        [FieldOffset(40)]
        public long Size;

        [FieldOffset(80)]
        public NativeTime Born;

        [FieldOffset(96)]
        public NativeTime Changed;

        [FieldOffset(112)]
        public NativeTime Modified;

        [FieldOffset(136)]
        public long Device;
    }

    [StructLayout(LayoutKind.Explicit, Size = 16)]
    private struct NativeTime
    {
        [FieldOffset(0)]
        public long Seconds;

        [FieldOffset(8)]
        public uint Nanoseconds;
    }
}
