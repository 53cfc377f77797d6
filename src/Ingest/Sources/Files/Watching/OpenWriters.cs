using System.Runtime.InteropServices;

namespace Ingest.Sources.Files.Watching;

/// <summary>Asks Linux whether a program on this machine has a file open for writing: it grants no read lease on such a file.</summary>
internal static partial class OpenWriters
{
    private const int SetSignal = 10;
    private const int SetLease = 1024;
    private const int ReadLease = 0;
    private const int NoLease = 2;
    private const int TryAgain = 11;

    /// <summary>SIGURG, which is ignored. A writer that comes during the lease would otherwise end us with SIGIO.</summary>
    private const int HarmlessSignal = 23;

    /// <summary>False also where the system will not say: elsewhere than Linux, on network volumes, or for another user's file.</summary>
    public static bool Exist(string path)
    {
        if (!OperatingSystem.IsLinux())
        {
            return false;
        }

        using var file = RawPaths.OpenRead(path);
        var descriptor = (int)file.SafeFileHandle.DangerousGetHandle();
        if (Control(descriptor, SetSignal, HarmlessSignal) != 0)
        {
            return false;
        }

        if (Control(descriptor, SetLease, ReadLease) != 0)
        {
            // Network file systems give this answer for every file that the server has not delegated.
            return Marshal.GetLastPInvokeError() == TryAgain && new DriveInfo(Path.GetDirectoryName(path)!).DriveType != DriveType.Network;
        }

        _ = Control(descriptor, SetLease, NoLease);
        return false;
    }

    [LibraryImport("libc", EntryPoint = "fcntl", SetLastError = true)]
    private static partial int Control(int descriptor, int command, int argument);
}
