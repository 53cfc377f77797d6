using Ingest.Formats.Importing.Flags;
using Ingest.Formats.Importing.Syntax;
using Ingest.Parsers.Diagnostics;
using Ingest.Parsers.Primitives;
using Ingest.Parsers.Text;

namespace Ingest.Formats.Importing.Common;

/// <summary>The flags behind <see cref="ImportOptions"/>. Each language lists those that it takes.</summary>
internal static class CommonFlags
{
    public static readonly TextFlag Record = new(
        "--record",
        "NAME",
        "The type that repeats. Needed if the file defines several."
    );

    public static readonly TextFlag Header = new("--header", "NAME", "A type that comes once, before the records.");

    public static readonly TextFlag Footer = new("--footer", "NAME", "A type that comes once, after the records.");

    public static readonly SizeFlag HeaderSize = new("--header-size", "The number of bytes before the first record.");

    public static readonly SizeFlag FooterSize = new("--footer-size", "The number of bytes after the last record.");

    public static readonly TextFlag RecordsAt = new(
        "--records-at",
        "FIELD",
        "The field of the header that holds the offset of the first record."
    );

    public static readonly ListFlag Include = new(
        "--include",
        "DIR",
        "A folder to search for includes, units, copybooks and imports; -I for short. Repeatable."
    )
    {
        ShortName = "-I",
    };

    public static readonly ListFlag Define = new(
        "--define",
        "NAME[=VALUE]",
        "Define a macro or a conditional symbol; -D for short. Repeatable."
    )
    {
        ShortName = "-D",
    };

    public static readonly TextFlag Encoding = new(
        "--encoding",
        "NAME",
        "The encoding of text in the data. Default: UTF-8, but windows-1252 for Delphi and IBM037 (EBCDIC) for COBOL."
    );

    public static readonly TextFlag SourceEncoding = new(
        "--source-encoding",
        "NAME",
        "The encoding of the imported files themselves. Default: detected from their bytes."
    );

    public static readonly ChoiceFlag<Endian> ByteOrder = new(
        "--endian",
        "The byte order. Default: little. In COBOL it applies only to COMP-5 and floats, "
            + "and the default for EBCDIC data is big.",
        [("little le", Endian.Little), ("big be", Endian.Big)]
    );

    public static readonly SharedChoiceFlag Framing = new(
        "--framing",
        "For proto, how the length before each message is written; with none or confluent, each input is one message. "
            + "Default: varint. For mavlink, raw reads a bare stream. Default: tlog.",
        ["varint", "be32", "le32", "none", "confluent", "tlog", "raw"]
    );

    /// <exception cref="UsageException">A value is wrong.</exception>
    public static ImportOptions Read(FlagValues flags) =>
        new()
        {
            Record = flags.Get(Record),
            Header = flags.Get(Header),
            Footer = flags.Get(Footer),
            HeaderBytes = flags.Get(HeaderSize),
            FooterBytes = flags.Get(FooterSize),
            RecordsAt = flags.Get(RecordsAt),
            Endian = flags.Get(ByteOrder),
            Encoding = flags.Get(Encoding),
            Sources = ReadSources(flags),
            Defines = flags.Get(Define),
            IncludeFolders = ReadFolders(flags),
        };

    /// <exception cref="UsageException">There is no encoding of that name.</exception>
    public static TextEncoding FindEncoding(TextFlag flag, string name) =>
        TextEncoding.Find(name)
        ?? throw new UsageException(
            $"{flag.Name}: '{name}' is not a known encoding." + Suggestions.OrList(name, TextEncoding.Names)
        );

    private static SourceReader ReadSources(FlagValues flags)
    {
        var stated = flags.Get(SourceEncoding) is { } name ? FindEncoding(SourceEncoding, name) : null;
        var ofData = flags.Get(Encoding) is { } data ? TextEncoding.Find(data) : null;
        return new SourceReader(stated, ofData);
    }

    private static IReadOnlyList<string> ReadFolders(FlagValues flags)
    {
        var folders = flags.Get(Include);
        if (folders.FirstOrDefault(folder => !Directory.Exists(folder)) is { } missing)
        {
            throw new UsageException($"--include: there is no folder '{missing}'.");
        }

        return folders;
    }
}
