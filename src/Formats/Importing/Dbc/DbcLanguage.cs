using Ingest.Formats.Importing.Common;
using Ingest.Formats.Importing.Flags;
using Ingest.Parsers.Language.Files;

namespace Ingest.Formats.Importing.Dbc;

internal sealed class DbcLanguage : IImportLanguage
{
    public string Name => "dbc";

    public IReadOnlyList<string> Aliases => ["can", "candb"];

    public IReadOnlyList<string> Extensions => [".dbc"];

    public string Description => "a CAN database";

    public string Example => "ingest import dbc car.dbc > car.ksy";

    public IReadOnlyList<ImportFlag> Flags => [CommonFlags.SourceEncoding];

    public ImportedLayout Import(SourceText source, ImportOptions options, FlagValues flags) =>
        DbcImporter.Import(source);
}
