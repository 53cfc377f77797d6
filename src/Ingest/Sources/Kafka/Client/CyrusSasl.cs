using System.Runtime.InteropServices;
using System.Text;
using Microsoft.Win32.SafeHandles;

namespace Ingest.Sources.Kafka.Client;

/// <summary>
/// The build of librdkafka that has Kerberos asks for <c>libsasl2.so.3</c>. Debian and Ubuntu ship that same library
/// as <c>libsasl2.so.2</c>, so a copy of it is loaded from memory under the name that is asked for.
/// </summary>
internal static partial class CyrusSasl
{
    public const string Requirements =
        "Kerberos needs Linux on x64, with Cyrus SASL's GSSAPI module and kinit: on Debian and Ubuntu, "
        + "apt-get install libsasl2-modules-gssapi-mit krb5-user; "
        + "on RHEL, dnf install cyrus-sasl-gssapi krb5-workstation.";

    private const string WantedName = "libsasl2.so.3";
    private const string DebianFolder = "/usr/lib/x86_64-linux-gnu";
    private const uint CloseOnExec = 1;

    /// <summary>Never closed, as the loader would take the next file at its path for this library.</summary>
    private static FileStream? _copy;

    /// <summary>Call it before librdkafka is loaded. If it fails, the build without Kerberos is taken.</summary>
    public static void Provide()
    {
        var hasDebianModule = File.Exists($"{DebianFolder}/sasl2/libgssapiv2.so");
        var canUseKerberos = hasDebianModule && RuntimeInformation.ProcessArchitecture == Architecture.X64;
        if (!canUseKerberos)
        {
            return;
        }

        var isInstalled = NativeLibrary.TryLoad(WantedName, out _);
        if (isInstalled)
        {
            return;
        }

        try
        {
            LoadRenamed(File.ReadAllBytes($"{DebianFolder}/libsasl2.so.2"));
        }
        catch (Exception failure) when (failure is IOException or UnauthorizedAccessException)
        {
            // Whoever asks for Kerberos is told what it needs.
        }
    }

    private static void LoadRenamed(byte[] library)
    {
        var nameOffset = library.AsSpan().IndexOf("libsasl2.so.2\0"u8);
        if (nameOffset < 0)
        {
            return;
        }

        var descriptor = CreateMemoryFile(WantedName, CloseOnExec);
        if (descriptor < 0)
        {
            return;
        }

        Encoding.ASCII.GetBytes(WantedName, library.AsSpan(nameOffset));
        _copy = new FileStream(new SafeFileHandle(descriptor, ownsHandle: true), FileAccess.Write, bufferSize: 0);
        _copy.Write(library);
        NativeLibrary.TryLoad($"/proc/self/fd/{descriptor}", out _);
    }

    [LibraryImport("libc", EntryPoint = "memfd_create", StringMarshalling = StringMarshalling.Utf8)]
    private static partial int CreateMemoryFile(string name, uint flags);
}
