using Ingest.Formats.Importing.Cobol.Options;
using Ingest.Formats.Importing.Common;
using Ingest.Formats.Importing.Flags;
using Ingest.Parsers.Language.Files;

namespace Ingest.Formats.Importing.Cobol;

internal sealed class CobolLanguage : IImportLanguage
{
    private static readonly ChoiceFlag<SourceForm> Form = new(
        "--source-form",
        "Whether the copybook keeps to COBOL's fixed columns. Default: detected from its lines.",
        [("fixed", SourceForm.Fixed), ("free", SourceForm.Free)]
    );

    private static readonly ChoiceFlag<DescriptorForm> Rdw = new(
        "--rdw",
        "Each record starts with a record descriptor word, which holds its length in this form. For z/OS, use be.",
        [
            ("be big", DescriptorForm.Be),
            ("le little", DescriptorForm.Le),
            ("be32", DescriptorForm.Be32),
            ("le32", DescriptorForm.Le32),
            ("be16", DescriptorForm.Be16),
        ]
    );

    private static readonly SwitchFlag RdwExcludesItself = new(
        "--rdw-excludes-itself",
        "The length in a descriptor word counts only the data, as GnuCOBOL writes it."
    );

    private static readonly SwitchFlag Blocked = new(
        "--blocked",
        "Records are grouped in blocks, and each block has a descriptor word too."
    );

    private static readonly SwitchFlag LineSequential = new(
        "--line-sequential",
        "Each record is a line of text. Its trailing blanks may be missing."
    );

    private static readonly ChoiceFlag<LineEnd> LineEnding = new(
        "--line-end",
        "What ends each line; lf also accepts CRLF. Use none for fixed records whose data may hold line ends. "
            + "Default: nl for EBCDIC data, otherwise lf.",
        [("lf crlf", LineEnd.LineFeed), ("nl nel", LineEnd.NextLine), ("cr", LineEnd.Return), ("none", LineEnd.None)]
    );

    private static readonly SizeFlag RecordSize = new(
        "--record-size",
        "The size of fixed records, if they are longer than the copybook describes."
    );

    private static readonly ChoiceFlag<bool> Occurs = new(
        "--occurs",
        "Which slots of an OCCURS DEPENDING ON table the file holds. Default: used with --rdw, otherwise all.",
        [("all", false), ("used", true)]
    );

    private static readonly ChoiceFlag<bool> Varchar = new(
        "--varchar",
        "Which characters of a level 49 VARCHAR the file holds. Default: all.",
        [("all padded", false), ("used unpadded nopad", true)]
    );

    private static readonly ChoiceFlag<bool> DecimalPoint = new(
        "--decimal-point",
        "The decimal point of edited numbers. Default: the one that the source declares, or that its pictures imply.",
        [("period point dot .", false), ("comma ,", true)]
    );

    private static readonly ChoiceFlag<BinarySizes> Binaries = new(
        "--binary-sizes",
        "The sizes of COMP fields: 2, 4 or 8 bytes (ibm), 1, 2, 4 or 8 (gnucobol), or the fewest that fit (smallest). "
            + "Default: ibm for EBCDIC data, otherwise gnucobol.",
        [("ibm", BinarySizes.Ibm), ("gnucobol", BinarySizes.GnuCobol), ("smallest", BinarySizes.Smallest)]
    );

    private static readonly ChoiceFlag<FloatForm> Floats = new(
        "--floats",
        "The format of COMP-1 and COMP-2 fields. Default: ibm for EBCDIC data, otherwise ieee.",
        [("ibm", FloatForm.Ibm), ("ieee", FloatForm.Ieee)]
    );

    private static readonly SwitchFlag ShortNames = new(
        "--short-names",
        "Name columns after their fields alone, without the groups around them."
    );

    public string Name => "cobol";

    public IReadOnlyList<string> Aliases => ["copybook"];

    public IReadOnlyList<string> Extensions => [".cpy", ".cbl", ".cob"];

    public string Description => "a COBOL copybook";

    public string Example => "ingest import cobol customer.cpy --rdw be > customer.ksy";

    public IReadOnlyList<ImportFlag> Flags =>
        [
            CommonFlags.Record,
            CommonFlags.Header,
            CommonFlags.Footer,
            CommonFlags.HeaderSize,
            CommonFlags.FooterSize,
            CommonFlags.Include,
            CommonFlags.Encoding,
            CommonFlags.SourceEncoding,
            CommonFlags.ByteOrder,
            Form,
            Rdw,
            RdwExcludesItself,
            Blocked,
            LineSequential,
            LineEnding,
            RecordSize,
            Occurs,
            Varchar,
            DecimalPoint,
            Binaries,
            Floats,
            ShortNames,
        ];

    public ImportedLayout Import(SourceText source, ImportOptions options, FlagValues flags)
    {
        var cobol = new CobolOptions
        {
            SourceForm = flags.Get(Form),
            Descriptor = flags.Get(Rdw),
            DescriptorExcludesItself = flags.Get(RdwExcludesItself),
            IsBlocked = flags.Get(Blocked),
            IsLineSequential = flags.Get(LineSequential),
            LineEnd = flags.Get(LineEnding),
            StoresOnlyUsedText = flags.Get(Varchar),
            PointIsComma = flags.Get(DecimalPoint),
            RecordBytes = flags.Get(RecordSize),
            StoresOnlyUsedSlots = flags.Get(Occurs),
            BinarySizes = flags.Get(Binaries),
            Floats = flags.Get(Floats),
            HasShortNames = flags.Get(ShortNames),
        };
        return CobolImporter.Import(source, options, cobol);
    }
}
