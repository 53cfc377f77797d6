using System.Buffers;
using System.ComponentModel;
using System.Runtime.InteropServices;
using System.Text;
using Microsoft.Win32.SafeHandles;

namespace Ingest.Sources.Files.Stores.Local;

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
    private const int CurrentFolder = -100;
    private const int NoReplace = 1;
    private const int InvalidArgument = 22;
    private const int NotImplemented = 38;
    private const int MaxPathBytes = 4096;
    private const int EntryTypeOffset = 18;
    private const int EntryNameOffset = 19;
    private const byte FolderType = 4;

    private static readonly bool HasRenameAt =
        OperatingSystem.IsLinux()
        && NativeLibrary.TryGetExport(NativeLibrary.GetMainProgramHandle(), "renameat2", out _);

    public static bool IsEscaped(string path) =>
        OperatingSystem.IsLinux()
        && path.AsSpan().ContainsAnyInRange((char)(EscapeBase + 0x80), (char)(EscapeBase + 0xff))
        && !Path.Exists(path);

    public static FileStream OpenRead(string path)
    {
        if (!IsEscaped(path))
        {
            const FileShare WithWriters = FileShare.ReadWrite | FileShare.Delete;
            return new FileStream(path, FileMode.Open, FileAccess.Read, WithWriters, bufferSize: 0);
        }

        var descriptor = Open(ToNative(path), ReadOnlyCloseOnExec);
        return descriptor >= 0
            ? new FileStream(new SafeFileHandle(descriptor, ownsHandle: true), FileAccess.Read, bufferSize: 0)
            : throw LastFailure();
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

    /// <summary>Only ever renames, and never overwrites. Unlike File.Move, it does not fall back on a copy.</summary>
    public static void Rename(string path, string target)
    {
        if (HasRenameAt)
        {
            // A folder that is not UTF-8 keeps its bytes, and a name that is given anew is written in UTF-8.
            var folder = ToNative(Path.GetDirectoryName(target)!)[..^1];
            byte[] native = [.. folder, .. ToUtf8("/" + Path.GetFileName(target))];
            if (RenameAt(CurrentFolder, ToNative(path), CurrentFolder, native, NoReplace) == 0)
            {
                return;
            }

            // Network file systems do not know the flag.
            if (Marshal.GetLastPInvokeError() is not (InvalidArgument or NotImplemented))
            {
                throw LastFailure();
            }
        }

        Directory.Move(path, target);
    }

    /// <summary>The path with no link in it; as it is if it leads nowhere.</summary>
    public static string Resolve(string path)
    {
        var resolved = new byte[MaxPathBytes];
        return RealPath(ToNative(path), resolved) == 0 ? path : Escape(resolved.AsSpan(0, resolved.IndexOf((byte)0)));
    }

    public static unsafe List<(string Name, bool IsFolder)> List(string folder)
    {
        var listing = OpenFolder(ToNative(folder));
        if (listing == 0)
        {
            throw LastFailure();
        }

        var entries = new List<(string, bool)>();
        for (var entry = ReadFolder(listing); entry is not null; entry = ReadFolder(listing))
        {
            var name = Escape(MemoryMarshal.CreateReadOnlySpanFromNullTerminated(entry + EntryNameOffset));
            if (name is not ("." or ".."))
            {
                entries.Add((name, entry[EntryTypeOffset] == FolderType));
            }
        }

        _ = CloseFolder(listing);
        return entries;
    }

    /// <summary>The path as the system takes it, ended by a NUL.</summary>
    public static byte[] ToNative(string path) =>
        IsEscaped(path) ? [.. path.EnumerateRunes().SelectMany(Unescape), 0] : ToUtf8(path);

    private static byte[] Unescape(Rune rune)
    {
        var raw = rune.Value - EscapeBase;
        return raw is >= 0x80 and <= 0xff ? [(byte)raw] : Encoding.UTF8.GetBytes(rune.ToString());
    }

    private static byte[] ToUtf8(string path) => Encoding.UTF8.GetBytes(path + '\0');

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

    private static IOException LastFailure()
    {
        var error = new Win32Exception();
        return error.NativeErrorCode == NoSuchFile
            ? new FileNotFoundException(error.Message)
            : new IOException(error.Message);
    }

    [LibraryImport("libc", EntryPoint = "open", SetLastError = true)]
    private static partial int Open(byte[] path, int flags);

    [LibraryImport("libc", EntryPoint = "unlink", SetLastError = true)]
    private static partial int Unlink(byte[] path);

    [LibraryImport("libc", EntryPoint = "renameat2", SetLastError = true)]
    private static partial int RenameAt(int folder, byte[] path, int targetFolder, byte[] target, uint flags);

    [LibraryImport("libc", EntryPoint = "realpath")]
    private static partial nint RealPath(byte[] path, [Out] byte[] resolved);

    [LibraryImport("libc", EntryPoint = "opendir", SetLastError = true)]
    private static partial nint OpenFolder(byte[] path);

    /// <summary>Gives a <c>struct dirent</c> as 64-bit Linux lays it out.</summary>
    [LibraryImport("libc", EntryPoint = "readdir")]
    private static unsafe partial byte* ReadFolder(nint listing);

    [LibraryImport("libc", EntryPoint = "closedir")]
    private static partial int CloseFolder(nint listing);
}
