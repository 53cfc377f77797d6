using System.Buffers;
using System.ComponentModel;
using System.Runtime.InteropServices;
using System.Text;
using Microsoft.Win32.SafeHandles;

namespace Ingest.Sources.Files;

/// <summary>
/// Reaches files on Linux whose names are not UTF-8, such as Latin-1 names from an old archive, which .NET lists but
/// cannot open. In such a path, a private-use character stands for each byte that does not decode.
/// </summary>
internal static partial class RawPaths
{
    /// <summary>What .NET puts in place of those bytes.</summary>
    public const char Undecodable = '\ufffd';

    private const char EscapeBase = '\uf700';
    private const int ReadOnlyCloseOnExec = 0x80000;
    private const int NoSuchFile = 2;
    private const int EntryTypeOffset = 18;
    private const int EntryNameOffset = 19;
    private const byte FolderType = 4;

    public static bool IsEscaped(string path) =>
        OperatingSystem.IsLinux() && path.AsSpan().ContainsAnyInRange((char)(EscapeBase + 0x80), (char)(EscapeBase + 0xff)) && !Path.Exists(path);

    public static FileStream OpenRead(string path)
    {
        if (!IsEscaped(path))
        {
            return new FileStream(path, FileMode.Open, FileAccess.Read, FileShare.ReadWrite | FileShare.Delete, bufferSize: 0);
        }

        var descriptor = Open(ToNative(path), ReadOnlyCloseOnExec);
        return descriptor >= 0 ? new FileStream(new SafeFileHandle(descriptor, ownsHandle: true), FileAccess.Read, bufferSize: 0) : throw LastFailure();
    }

    public static void Delete(string path)
    {
        if (!IsEscaped(path))
        {
            File.Delete(path);
        }
        else if (Unlink(ToNative(path)) != 0)
        {
            throw LastFailure();
        }
    }

    public static unsafe List<(string Name, bool IsFolder)> List(string folder)
    {
        var listing = OpenFolder(ToNative(folder));
        if (listing == 0)
        {
            throw LastFailure();
        }

        var entries = new List<(string, bool)>();
        for (byte* entry; (entry = ReadFolder(listing)) is not null;)
        {
            if (Escape(MemoryMarshal.CreateReadOnlySpanFromNullTerminated(entry + EntryNameOffset)) is not ("." or "..") and var name)
            {
                entries.Add((name, entry[EntryTypeOffset] == FolderType));
            }
        }

        _ = CloseFolder(listing);
        return entries;
    }

    /// <summary>The path as the system takes it, ended by a NUL.</summary>
    public static byte[] ToNative(string path) => IsEscaped(path)
        ? [.. path.EnumerateRunes().SelectMany(rune => rune.Value - EscapeBase is >= 0x80 and <= 0xff and var raw ? [(byte)raw] : Encoding.UTF8.GetBytes(rune.ToString())), 0]
        : Encoding.UTF8.GetBytes(path + '\0');

    private static string Escape(ReadOnlySpan<byte> name)
    {
        var text = new StringBuilder();
        while (!name.IsEmpty)
        {
            var isValid = Rune.DecodeFromUtf8(name, out var rune, out var count) == OperationStatus.Done;
            text.Append(isValid ? rune : new Rune(EscapeBase + name[0]));
            name = name[(isValid ? count : 1)..];
        }

        return text.ToString();
    }

    private static IOException LastFailure() =>
        new Win32Exception() is var error && error.NativeErrorCode == NoSuchFile ? new FileNotFoundException(error.Message) : new IOException(error.Message);

    [LibraryImport("libc", EntryPoint = "open", SetLastError = true)]
    private static partial int Open(byte[] path, int flags);

    [LibraryImport("libc", EntryPoint = "unlink", SetLastError = true)]
    private static partial int Unlink(byte[] path);

    [LibraryImport("libc", EntryPoint = "opendir", SetLastError = true)]
    private static partial nint OpenFolder(byte[] path);

    /// <summary>Gives a <c>struct dirent</c> as 64-bit Linux lays it out.</summary>
    [LibraryImport("libc", EntryPoint = "readdir")]
    private static unsafe partial byte* ReadFolder(nint listing);

    [LibraryImport("libc", EntryPoint = "closedir")]
    private static partial int CloseFolder(nint listing);
}
