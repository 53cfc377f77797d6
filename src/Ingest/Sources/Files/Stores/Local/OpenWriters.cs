using System.Runtime.InteropServices;

namespace Ingest.Sources.Files.Stores.Local;

/// <summary>Asks Linux whether a program on this machine may write to a file: it then grants no read lease.</summary>
internal static partial class OpenWriters
{
    private const int SetSignal = 10;
    private const int SetLease = 1024;
    private const int ReadLease = 0;
    private const int NoLease = 2;
    private const int TryAgain = 11;

    /// <summary>
    /// SIGURG, which is ignored. A writer that comes during the lease would otherwise end us with SIGIO.
    /// </summary>
    private const int HarmlessSignal = 23;

    public static WriterPresence Of(FileStream file, string path)
    {
        var descriptor = (int)file.SafeFileHandle.DangerousGetHandle();
        if (!OperatingSystem.IsLinux() || Control(descriptor, SetSignal, HarmlessSignal) != 0)
        {
            return WriterPresence.Unknown;
        }

        if (Control(descriptor, SetLease, ReadLease) == 0)
        {
            _ = Control(descriptor, SetLease, NoLease);
            return WriterPresence.None;
        }

        // Network file systems give this answer for every file that the server has not delegated.
        var isRefused = Marshal.GetLastPInvokeError() == TryAgain;
        var isReliable = isRefused && new DriveInfo(Path.GetDirectoryName(path)!).DriveType != DriveType.Network;
        return isReliable ? WriterPresence.Some : WriterPresence.Unknown;
    }

    [LibraryImport("libc", EntryPoint = "fcntl", SetLastError = true)]
    private static partial int Control(int descriptor, int command, int argument);
}
