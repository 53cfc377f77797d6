using System.Text;

namespace Ingest.Formats.Inputs.Recognising;

/// <summary>
/// The kinds of file that no built-in layout reads, and that are refused by name. Each signature is strong enough that
/// no log has it by chance.
/// </summary>
internal static class ForeignFormats
{
    private const string LeaveOut = "leave it out";
    private const string Unpack = "unpack it first";
    private const string DownloadAgain = "a download probably failed, so fetch the log again";

    public static readonly ForeignFormat[] All =
    [
        Archive("a zip archive", "zip", "unzip -p", "PK\x03\x04") with
        {
            Test = HeaderTests.IsZipEntry,
            TestedBytes = 30,
        },
        Archive("a zip archive", "zip", "unzip -p", "PK\x07\x08PK\x03\x04", "PK00PK\x03\x04"),
        Archive("an empty zip archive", "zip", command: null, "PK\x05\x06" + new string('\0', 16)),
        Archive("a tar archive", "tar ustar", "tar -xOf", "") with
        {
            MagicOffset = TarHeader.MagicOffset,
            Test = TarHeader.Matches,
            TestedBytes = TarHeader.Bytes,
            MayStart = TarHeader.MayStart,
            HasShape = layout => layout.StartsWithSizes(TarHeader.NameBytes, TarHeader.ModeBytes),
        },
        Archive("an xz archive", "xz", "xz -dc", "\u00fd7zXZ\0"),
        Archive("an lzma archive", "lzma", "xz -dc", "]\0") with
        {
            Test = HeaderTests.IsLzma,
            TestedBytes = 18,
        },
        Archive("a bzip2 archive", "bzip2 bz2", "bzip2 -dc", "BZh") with
        {
            Test = HeaderTests.IsBzip2,
            TestedBytes = 10,
        },
        Archive("a 7z archive", "7z sevenzip", "7z x -so", "7z\u00bc\u00af'\x1c"),
        Archive("a rar archive", "rar", "unrar p -inul", "Rar!\x1a\x07"),
        Archive("a compress (.Z) archive", "lzw", "gzip -dc", "\x1f\u009d") with
        {
            Test = HeaderTests.IsLzw,
            TestedBytes = 16,
        },
        Archive("a zlib stream", "zlib", "pigz -dcz", "x\u009c", "x\u00da", "x^", "x\x01") with
        {
            Test = HeaderTests.IsZlib,
            TestedBytes = HeaderTests.ConvincingZlibBytes,
            HasShape = layout => layout.HasProcesses,
        },
        Archive("a cpio archive", "cpio", command: null, "070701", "070702", "070707", "\u00c7q", "q\u00c7") with
        {
            Test = CpioHeader.Matches,
            TestedBytes = 256,
        },
        Archive("an ar archive", "ar deb", "ar p", "!<arch>\n"),
        Archive("a cab archive", "cab", "cabextract -p", "MSCF\0\0\0\0"),
        Archive("an lzip archive", "lzip", "lzip -dc", "LZIP\x01"),
        Archive("an lzop archive", "lzop lzo", "lzop -dc", "\u0089LZO\0\r\n\x1a\n"),
        Archive("a snappy stream", "snappy", command: null, "\u00ff\x06\0\0sNaPpY", "\u0082SNAPPY\0"),
        Archive("an lha archive", "lha lzh", command: null, "-lh0-", "-lh1-", "-lh5-", "-lh6-", "-lh7-") with
        {
            MagicOffset = 2,
        },
        Archive("an rpm package", "rpm", command: null, "\u00ed\u00ab\u00ee\u00db\x03\0"),
        Archive("a xar archive", "xar", command: null, "xar!\0\x1c"),
        Archive("a wim archive", "wim", command: null, "MSWIM\0\0\0"),
        Archive("a squashfs image", "squashfs", command: null, "hsqs") with
        {
            Test = (start, _) => start[28..] is [4, 0, 0, 0, ..],
        },
        Other("an OLE file, such as Thumbs.db", "ole cfb", "\u00d0\u00cf\x11\u00e0\u00a1\u00b1\x1a\u00e1"),
        Other("a Windows shortcut", "lnk", "L\0\0\0\x01\x14\x02\0\0\0\0\0\u00c0"),
        Other("an AppleDouble file of macOS", "apple", "\0\x05\x16\x07\0\x02\0\0", "\0\x05\x16\0\0\x02\0\0"),
        Other("a .DS_Store file", "ds", "Bud1") with
        {
            MagicOffset = 4,
            Test = (start, _) => start is [0, 0, 0, 1, ..],
        },
        Other("a macOS property list", "bplist plist", "bplist00"),
        Other("a swap file of Vim", "vim", "b0VIM "),
        Other("a PDF document", "pdf", "%PDF-1.", "%PDF-2."),
        Other("a PNG image", "png", "\u0089PNG\r\n\x1a\n"),
        Other("a GIF image", "gif", "GIF87a", "GIF89a"),
        Other("a JPEG image", "jpeg jpg jfif mjpeg", "\u00ff\u00d8\u00ff") with
        {
            Test = HeaderTests.IsJpeg,
            TestedBytes = 11,
        },
        Other("an SQLite database", "sqlite", "SQLite format 3\0"),
        Other("an SQLite journal", "sqlite wal", "7\x7f\x06\u0082\0-\u00e2\x18", "7\x7f\x06\u0083\0-\u00e2\x18"),
        Other("a PostgreSQL dump", "pgdump", "PGDMP\x01"),
        Other("a Parquet file", "parquet", "PAR1\x15"),
        Other("an HDF5 file", "hdf", "\u0089HDF\r\n\x1a\n"),
        Other("an ELF program", "elf", "\u007fELF") with
        {
            Test = (start, _) => start[4..] is [1 or 2, 1 or 2, 1, ..],
            TestedBytes = 7,
        },
        Other("a Windows program", "pe exe mz", "MZ") with
        {
            Test = HeaderTests.IsWindowsProgram,
            TestedBytes = 512,
        },
        Other("an encrypted file", "age openssl", "Salted__", "age-encryption.org/") with
        {
            Advice = "decrypt it first",
        },
        Text("a web page", "html", "<!doctype html", "<html>", "<html ", "<head>") with
        {
            Advice = DownloadAgain,
        },
        Text("a server's error page", "xml", "<?xml ") with
        {
            Test = HeaderTests.IsXmlError,
            Advice = DownloadAgain,
        },
        Text("a Git LFS pointer", "lfs", "version https://git-lfs.") with
        {
            Advice = "run 'git lfs pull' to get the log",
        },
        Text("a git-annex pointer", "annex", "/annex/objects/") with
        {
            Advice = "run 'git annex get' to get the log",
        },
        Text("Windows's notes on a file or folder", "ini", "[.ShellClassInfo]", "[ViewState]", "[ZoneTransfer]"),
    ];

    /// <param name="command">Writes the content of the file that follows it to standard output.</param>
    private static ForeignFormat Archive(string name, string layoutNames, string? command, params string[] magics)
    {
        var orPipe = command is null ? "" : $", or pipe '{command} FILE' into the command with '-' as the file";
        return Other(name, layoutNames, magics) with { Advice = Unpack + orPipe, IsArchive = true };
    }

    /// <param name="magics">A character for each byte.</param>
    private static ForeignFormat Other(string name, string layoutNames, params string[] magics) =>
        new(name, LeaveOut, layoutNames) { Magics = Array.ConvertAll(magics, Encoding.Latin1.GetBytes) };

    private static ForeignFormat Text(string name, string layoutNames, params string[] openings) =>
        new(name, LeaveOut, layoutNames) { Test = (start, length) => HeaderTests.OpensWith(start[..length], openings) };
}
