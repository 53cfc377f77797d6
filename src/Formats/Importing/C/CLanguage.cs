using Ingest.Formats.Importing.Common;
using Ingest.Formats.Importing.Flags;
using Ingest.Formats.Importing.Shapes;
using Ingest.Parsers.Diagnostics;
using Ingest.Parsers.Language.Files;

namespace Ingest.Formats.Importing.C;

internal sealed class CLanguage : IImportLanguage
{
    private static readonly ListFlag Count = new(
        "--count",
        "ARRAY=EXPR",
        "The number of items in a flexible array: a field, arithmetic on fields, or 'rest'."
    );

    private static readonly SwitchFlag ShortEnums = new(
        "--short-enums",
        "Enums take the fewest bytes, as with -fshort-enums and arm-none-eabi-gcc."
    );

    public string Name => "c";

    public IReadOnlyList<string> Aliases => ["c++", "cpp", "arduino"];

    public IReadOnlyList<string> Extensions => [".h", ".c", ".hpp", ".cpp", ".ino"];

    public string Description => "a C header";

    public string Example => "ingest import c log.h --header log_header --record log_entry > log.ksy";

    public IReadOnlyList<ImportFlag> Flags =>
        [
            CommonFlags.Record,
            CommonFlags.Header,
            CommonFlags.Footer,
            CommonFlags.HeaderSize,
            CommonFlags.FooterSize,
            CommonFlags.RecordsAt,
            CommonFlags.Include,
            CommonFlags.Define,
            CommonFlags.Encoding,
            CommonFlags.SourceEncoding,
            AbiFlag.Flag,
            CommonFlags.ByteOrder,
            Count,
            ShortEnums,
        ];

    public ImportedLayout Import(SourceText source, ImportOptions options, FlagValues flags)
    {
        var c = new COptions
        {
            Abi = flags.Get(AbiFlag.Flag),
            HasShortEnums = flags.Get(ShortEnums),
            Counts = ReadCounts(flags),
        };
        return CImporter.Import(source, options, c);
    }

    private static Dictionary<string, string> ReadCounts(FlagValues flags)
    {
        var counts = new Dictionary<string, string>();
        foreach (var count in flags.Get(Count))
        {
            if (count.Split('=', 2, StringSplitOptions.TrimEntries) is not [var array, var expression])
            {
                throw new UsageException($"--count takes ARRAY=EXPR, as in --count data=length, not '{count}'.");
            }

            counts[array] = expression;
        }

        return counts;
    }
}
