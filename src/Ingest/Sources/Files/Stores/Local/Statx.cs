using System.Runtime.InteropServices;

namespace Ingest.Sources.Files.Stores.Local;

/// <summary>Linux's <c>struct statx</c>, which is the same on every architecture, and the call that fills it.</summary>
[StructLayout(LayoutKind.Explicit, Size = 256)]
internal partial struct Statx
{
    private const int CurrentFolder = -100;
    private const int EmptyPath = 0x1000;
    private const uint BasicFields = 0x7ff;
    private const uint BirthTimeField = 0x800;
    private const uint WantedFields = BasicFields | BirthTimeField;
    private const int FileTypeBits = 0xf000;
    private const int RegularFileType = 0x8000;
    private const int NoSuchFile = 2;
    private const int NotAFolder = 20;

    private static readonly bool IsSupported =
        OperatingSystem.IsLinux() && NativeLibrary.TryGetExport(NativeLibrary.GetMainProgramHandle(), "statx", out _);

    [FieldOffset(0)]
    public uint Mask;

    [FieldOffset(28)]
    public ushort Mode;

    [FieldOffset(32)]
    public long Inode;

    [FieldOffset(40)]
    public long Size;

    [FieldOffset(80)]
    public StatxTime Born;

    [FieldOffset(96)]
    public StatxTime Changed;

    [FieldOffset(112)]
    public StatxTime Modified;

    [FieldOffset(136)]
    public long Device;

    public readonly bool IsRegular => (Mode & FileTypeBits) == RegularFileType;

    public readonly bool HasBirthTime => (Mask & BirthTimeField) != 0 && Born.Seconds != 0;

    /// <param name="isMissing">The call failed because there is no such file.</param>
    public static bool TryRead(string path, out Statx status, out bool isMissing)
    {
        status = default;
        var isRead =
            IsSupported && Read(CurrentFolder, RawPaths.ToNative(path), flags: 0, WantedFields, out status) == 0;
        isMissing = IsSupported && !isRead && Marshal.GetLastPInvokeError() is NoSuchFile or NotAFolder;
        return isRead;
    }

    public static bool TryRead(FileStream file, out Statx status)
    {
        status = default;
        var descriptor = (int)file.SafeFileHandle.DangerousGetHandle();
        return IsSupported && Read(descriptor, path: [0], EmptyPath, WantedFields, out status) == 0;
    }

    [LibraryImport("libc", EntryPoint = "statx", SetLastError = true)]
    private static partial int Read(int folder, byte[] path, int flags, uint mask, out Statx status);
}

[StructLayout(LayoutKind.Explicit, Size = 16)]
internal struct StatxTime
{
    [FieldOffset(0)]
    public long Seconds;

    [FieldOffset(8)]
    public uint Nanoseconds;

    public readonly DateTimeOffset ToMoment() =>
        DateTimeOffset.UnixEpoch.AddSeconds(Seconds).AddTicks(Nanoseconds / TimeSpan.NanosecondsPerTick);
}
