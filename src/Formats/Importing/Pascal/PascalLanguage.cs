using Ingest.Formats.Importing.Common;
using Ingest.Formats.Importing.Flags;
using Ingest.Formats.Importing.Pascal.Compilers;
using Ingest.Formats.Importing.Shapes;
using Ingest.Parsers.Language.Files;

namespace Ingest.Formats.Importing.Pascal;

internal sealed class PascalLanguage : IImportLanguage
{
    private static readonly ChoiceFlag<PascalDialect> Dialect = new(
        "--dialect",
        "The compiler and its mode. Default: Free Pascal if the source has {$MODE}, "
            + "otherwise delphi, in which Char has one byte.",
        [
            ("delphi", PascalDialect.Delphi),
            ("delphi-unicode", PascalDialect.DelphiUnicode),
            ("turbo", PascalDialect.Turbo),
            ("fpc", PascalDialect.Fpc),
            ("objfpc", PascalDialect.ObjFpc),
            ("fpc-delphi", PascalDialect.FpcDelphi),
        ]
    );

    public string Name => "pascal";

    public IReadOnlyList<string> Aliases => ["delphi"];

    public IReadOnlyList<string> Extensions => [".pas", ".pp", ".dpr"];

    public string Description => "a Pascal unit";

    public string Example => "ingest import pascal types.pas --header THeader --record TSample > samples.ksy";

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
            Dialect,
        ];

    public ImportedLayout Import(SourceText source, ImportOptions options, FlagValues flags) =>
        PascalImporter.Import(source, options, new PascalOptions(flags.Get(Dialect), flags.Get(AbiFlag.Flag)));
}
