using System.CommandLine;
using Ingest.Formats.Importing;
using Ingest.Formats.Importing.C;
using Ingest.Formats.Importing.Cobol;
using Ingest.Formats.Importing.Pascal;
using Ingest.Formats.Importing.Proto;
using Ingest.Formats.Importing.Syntax;
using Ingest.Parsers.Diagnostics;
using Ingest.Parsers.Primitives;
using Ingest.Parsers.Text;
using Ingest.Settings;
using static Ingest.Commands.Import.ImportLanguages;

namespace Ingest.Commands.Import;

/// <summary>The options of <c>ingest import</c>, each with the languages that take it.</summary>
internal sealed class ImportFlags
{
    private readonly OrderedDictionary<Option, string[]> _languages = [];

    private readonly Func<CommandContext, string?> _record,
        _header,
        _footer,
        _recordsAt,
        _encoding,
        _sourceEncoding;
    private readonly Func<CommandContext, int?> _headerSize,
        _footerSize,
        _recordSize;
    private readonly Func<CommandContext, string[]?> _includes,
        _defines,
        _counts;
    private readonly Func<CommandContext, bool> _shortEnums,
        _rdwExcludesItself,
        _blocked,
        _shortNames,
        _lineSequential;
    private readonly Func<CommandContext, Abi?> _abi;
    private readonly Func<CommandContext, Endian?> _endian;
    private readonly Func<CommandContext, PascalDialect?> _dialect;
    private readonly Func<CommandContext, SourceForm?> _sourceForm;
    private readonly Func<CommandContext, DescriptorForm?> _rdw;
    private readonly Func<CommandContext, bool?> _occurs,
        _varchar,
        _decimalPoint;
    private readonly Func<CommandContext, LineEnd?> _lineEnd;
    private readonly Func<CommandContext, BinarySizes?> _binarySizes;
    private readonly Func<CommandContext, FloatForm?> _floats;
    private readonly Func<CommandContext, ProtoFraming?> _framing;

    public ImportFlags()
    {
        string[] fixedLayouts = [C, Pascal, Cobol];
        _record = Add<string>(
            "--record",
            "NAME",
            "The type that repeats. It is needed if there are several candidates."
        );
        _header = Add<string>("--header", "NAME", "A type that stands once, before the records.");
        _footer = Add<string>("--footer", "NAME", "A type that stands once, after the records.", fixedLayouts);
        _headerSize = Size("--header-size", "The bytes before the first record.");
        _footerSize = Size("--footer-size", "The bytes after the last record.");
        _recordsAt = Add<string>(
            "--records-at",
            "FIELD",
            "The field of the header that holds the offset of the first record.",
            C,
            Pascal
        );
        _includes = Add<string[]>(
            "--include|-I",
            "DIR",
            "A folder to search for includes, units, copybooks and imports; -I for short. Repeatable."
        );
        _defines = Add<string[]>(
            "--define|-D",
            "NAME[=VALUE]",
            "Define a macro or a conditional symbol; -D for short. Repeatable.",
            C,
            Pascal
        );
        _encoding = Add<string>(
            "--encoding",
            "NAME",
            "The encoding of text in the data. "
                + "Default: UTF-8, but windows-1252 for Delphi and IBM037 (EBCDIC) for COBOL.",
            fixedLayouts
        );
        _sourceEncoding = Add<string>(
            "--source-encoding",
            "NAME",
            "The encoding of the imported files themselves. Default: found from their bytes."
        );
        _abi = Choice<Abi>(
            "--abi",
            "What the program was built for; windows is 64-bit. "
                + "Default: x86-64, but win32 for Delphi and avr for a sketch.",
            [
                ("x86-64 x86_64 x64 amd64", Abi.X64),
                ("i386 x86", Abi.I386),
                ("arm arm32", Abi.Arm),
                ("arm64 aarch64", Abi.Arm64),
                ("windows win64 msvc", Abi.Win64),
                ("win32", Abi.Win32),
                ("avr avr8 atmega", Abi.Avr),
                ("esp32 xtensa", Abi.Esp32),
                ("esp8266", Abi.Esp8266),
            ],
            C,
            Pascal
        );
        _endian = Choice<Endian>(
            "--endian",
            "The byte order. Default: little. For COBOL it is that of COMP-5 and floats, and big with EBCDIC.",
            [("little le", Endian.Little), ("big be", Endian.Big)],
            C,
            Cobol
        );
        _counts = Add<string[]>(
            "--count",
            "ARRAY=EXPR",
            "The number of items in a flexible array: a field, arithmetic on fields, or 'rest'.",
            C
        );
        _shortEnums = Add<bool>(
            "--short-enums",
            null,
            "Enums take the fewest bytes, as with -fshort-enums and arm-none-eabi-gcc.",
            C
        );
        _dialect = Choice<PascalDialect>(
            "--dialect",
            "The compiler and its mode. Default: "
                + "Free Pascal if the source has {$MODE}, else delphi, whose Char has one byte.",
            [
                ("delphi", PascalDialect.Delphi),
                ("delphi-unicode", PascalDialect.DelphiUnicode),
                ("turbo", PascalDialect.Turbo),
                ("fpc", PascalDialect.Fpc),
                ("objfpc", PascalDialect.ObjFpc),
                ("fpc-delphi", PascalDialect.FpcDelphi),
            ],
            Pascal
        );
        _sourceForm = Choice<SourceForm>(
            "--source-form",
            "Default: found from the lines.",
            [("fixed", SourceForm.Fixed), ("free", SourceForm.Free)],
            Cobol
        );
        _rdw = Choice<DescriptorForm>(
            "--rdw",
            "Each record follows a descriptor word with its length in this form; z/OS writes be.",
            [
                ("be big", DescriptorForm.Be),
                ("le little", DescriptorForm.Le),
                ("be32", DescriptorForm.Be32),
                ("le32", DescriptorForm.Le32),
                ("be16", DescriptorForm.Be16),
            ],
            Cobol
        );
        _rdwExcludesItself = Add<bool>(
            "--rdw-excludes-itself",
            null,
            "That length counts only the data, as GnuCOBOL writes it.",
            Cobol
        );
        _blocked = Add<bool>("--blocked", null, "Records lie in blocks that have descriptor words too.", Cobol);
        _lineSequential = Add<bool>(
            "--line-sequential",
            null,
            "Each record is a line, with its trailing blanks left off or not.",
            Cobol
        );
        _lineEnd = Choice<LineEnd>(
            "--line-end",
            "What ends each line; lf takes CRLF too, and none says that line ends in fixed records are data. "
                + "Default: nl with EBCDIC, else lf.",
            [
                ("lf crlf", LineEnd.LineFeed),
                ("nl nel", LineEnd.NextLine),
                ("cr", LineEnd.Return),
                ("none", LineEnd.None),
            ],
            Cobol
        );
        _recordSize = Size("--record-size", "The size of fixed records, if more than the copybook describes.", Cobol);
        _occurs = Choice<bool>(
            "--occurs",
            "Which slots of OCCURS DEPENDING ON are stored. Default: used with --rdw, else all.",
            [("all", false), ("used", true)],
            Cobol
        );
        _varchar = Choice<bool>(
            "--varchar",
            "Which characters of a level 49 VARCHAR are stored. Default: all.",
            [("all padded", false), ("used unpadded nopad", true)],
            Cobol
        );
        _decimalPoint = Choice<bool>(
            "--decimal-point",
            "The decimal point of edited numbers. Default: as the source says, or as its pictures show.",
            [("period point dot .", false), ("comma ,", true)],
            Cobol
        );
        _binarySizes = Choice<BinarySizes>(
            "--binary-sizes",
            "COMP takes 2, 4 or 8 bytes; also 1; or the fewest. Default: ibm with EBCDIC, else gnucobol.",
            [("ibm", BinarySizes.Ibm), ("gnucobol", BinarySizes.GnuCobol), ("smallest", BinarySizes.Smallest)],
            Cobol
        );
        _floats = Choice<FloatForm>(
            "--floats",
            "The form of COMP-1 and COMP-2. Default: ibm with EBCDIC, else ieee.",
            [("ibm", FloatForm.Ibm), ("ieee", FloatForm.Ieee)],
            Cobol
        );
        _shortNames = Add<bool>(
            "--short-names",
            null,
            "Name columns after their fields alone, without the groups around them.",
            Cobol
        );
        _framing = Choice<ProtoFraming>(
            "--framing",
            "The length before each message; none and confluent take one message an input. Default: varint.",
            [
                ("varint", ProtoFraming.Varint),
                ("be32", ProtoFraming.Be32),
                ("le32", ProtoFraming.Le32),
                ("none", ProtoFraming.None),
                ("confluent", ProtoFraming.Confluent),
            ],
            Proto
        );
    }

    public IEnumerable<Option> Options => _languages.Keys;

    public void RefuseOthers(CommandContext context, string language)
    {
        foreach (
            var (option, languages) in _languages.Where(entry =>
                entry.Value.Length > 0 && !entry.Value.Contains(language) && context.IsGiven(entry.Key)
            )
        )
        {
            throw new UsageException(
                $"'ingest import {language}' does not take {option.Name}, "
                    + $"which is for {string.Join(" and ", languages)}."
            );
        }
    }

    public ImportOptions ReadCommon(CommandContext context) =>
        new()
        {
            Record = _record(context),
            Header = _header(context),
            Footer = _footer(context),
            HeaderBytes = _headerSize(context),
            FooterBytes = _footerSize(context),
            RecordsAt = _recordsAt(context),
            Endian = _endian(context),
            Encoding = _encoding(context),
            Sources = ReadSources(context),
            Defines = _defines(context) ?? [],
            IncludeFolders =
            [
                .. (_includes(context) ?? []).Select(folder =>
                    Directory.Exists(folder)
                        ? folder
                        : throw new UsageException($"--include: there is no folder '{folder}'.")
                ),
            ],
        };

    public COptions ReadC(CommandContext context) =>
        new()
        {
            Abi = _abi(context),
            HasShortEnums = _shortEnums(context),
            Counts = (_counts(context) ?? [])
                .Select(count =>
                    count.Split('=', 2, StringSplitOptions.TrimEntries) is [_, _] parts
                        ? parts
                        : throw new UsageException(
                            $"--count takes ARRAY=EXPR, as in --count data=length, not '{count}'."
                        )
                )
                .GroupBy(parts => parts[0])
                .ToDictionary(same => same.Key, same => same.Last()[1]),
        };

    public PascalOptions ReadPascal(CommandContext context) => new(_dialect(context), _abi(context));

    public CobolOptions ReadCobol(CommandContext context) =>
        new()
        {
            SourceForm = _sourceForm(context),
            Descriptor = _rdw(context),
            DescriptorExcludesItself = _rdwExcludesItself(context),
            IsBlocked = _blocked(context),
            IsLineSequential = _lineSequential(context),
            LineEnd = _lineEnd(context),
            StoresOnlyUsedText = _varchar(context),
            PointIsComma = _decimalPoint(context),
            RecordBytes = _recordSize(context),
            StoresOnlyUsedSlots = _occurs(context),
            BinarySizes = _binarySizes(context),
            Floats = _floats(context),
            HasShortNames = _shortNames(context),
        };

    public ProtoFraming ReadFraming(CommandContext context) => _framing(context) ?? ProtoFraming.Varint;

    private SourceReader ReadSources(CommandContext context)
    {
        var ofData = _encoding(context) is { } data ? TextEncoding.Find(data) : null;
        if (_sourceEncoding(context) is not { } name)
        {
            return new SourceReader(OfData: ofData);
        }

        var stated = TextEncoding.Find(name)
            ?? throw new UsageException(
                $"--source-encoding: '{name}' is not a known encoding.{Suggestions.OrList(name, TextEncoding.Names)}"
            );
        return new SourceReader(stated, ofData);
    }

    /// <param name="names">The name and any alias, with '|' between.</param>
    /// <param name="languages">None means all.</param>
    private Func<CommandContext, T?> Add<T>(
        string names,
        string? placeholder,
        string description,
        params string[] languages
    )
    {
        var spellings = names.Split('|');
        var option = new Option<T>(spellings[0], spellings[1..])
        {
            HelpName = placeholder,
            Description = languages.Length > 0 ? $"({string.Join(", ", languages)}) {description}" : description,
        };
        _languages.Add(option, languages);
        return context => context.Get(option);
    }

    private Func<CommandContext, int?> Size(string name, string description, params string[] languages)
    {
        var read = Add<string>(name, "BYTES", description, languages);
        return context => read(context) is { } text ? Parse(text) : null;

        int Parse(string text) =>
            Amounts.ParseSize(text) is >= 0 and <= int.MaxValue and var bytes
                ? (int)bytes
                : throw new UsageException($"{name} takes a number of bytes, not '{text}'.");
    }

    /// <param name="choices">Each has the spelling to show, then others that people use, with spaces between.</param>
    private Func<CommandContext, T?> Choice<T>(
        string name,
        string description,
        (string Spellings, T Value)[] choices,
        params string[] languages
    )
        where T : struct
    {
        var shown = Array.ConvertAll(choices, choice => choice.Spellings.Split(' ')[0]);
        var read = Add<string>(name, null, description, languages);
        _languages
            .Keys.Last()
            .CompletionSources.Add(_ => shown.Select(word => new System.CommandLine.Completions.CompletionItem(word)));
        return context =>
            read(context) is not { } text ? null
            : Array.FindIndex(choices, choice =>
                choice.Spellings.Split(' ').Contains(text, StringComparer.OrdinalIgnoreCase)
            )
                is >= 0
                    and var index
                ? choices[index].Value
            : throw new UsageException($"{name} takes one of {string.Join(", ", shown)}, not '{text}'.");
    }
}
