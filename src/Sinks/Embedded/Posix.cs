using System.ComponentModel;
using System.Runtime.InteropServices;
using Microsoft.Win32.SafeHandles;

namespace Ingest.Sinks.Embedded;

/// <summary>The system calls that .NET has no form of.</summary>
internal static partial class Posix
{
    public const int Interrupt = 2;
    public const int Quit = 3;

    private const int ReadOnly = 0;
    private const int ReadWrite = 2;
    private const int OwnerOnlyMode = 0b110_000_000;

    private static int CloseOnExec => OperatingSystem.IsLinux() ? 0x80000 : 0x1000000;

    /// <summary>Opens a file, making it if needed, without the lock that .NET takes on all that it opens.</summary>
    public static SafeFileHandle OpenUnlocked(string path)
    {
        if (!File.Exists(path))
        {
            Own(Create(path, OwnerOnlyMode)).Dispose();
        }

        return Own(Open(path, ReadWrite | CloseOnExec));
    }

    public static SafeFileHandle OpenFolder(string path) => Own(Open(path, ReadOnly | CloseOnExec));

    [LibraryImport("libc", EntryPoint = "flock", SetLastError = true)]
    public static partial int Lock(SafeFileHandle file, int operation);

    [LibraryImport("libc", EntryPoint = "kill")]
    public static partial int Signal(int processId, int signal);

    private static SafeFileHandle Own(int descriptor) =>
        descriptor >= 0
            ? new SafeFileHandle(descriptor, ownsHandle: true)
            : throw new IOException(new Win32Exception().Message);

    [LibraryImport("libc", EntryPoint = "open", SetLastError = true, StringMarshalling = StringMarshalling.Utf8)]
    private static partial int Open(string path, int flags);

    [LibraryImport("libc", EntryPoint = "creat", SetLastError = true, StringMarshalling = StringMarshalling.Utf8)]
    private static partial int Create(string path, int mode);
}
