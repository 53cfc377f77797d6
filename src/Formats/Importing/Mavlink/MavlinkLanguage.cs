using Ingest.Formats.Importing.Common;
using Ingest.Formats.Importing.Flags;
using Ingest.Parsers.Language.Files;

namespace Ingest.Formats.Importing.Mavlink;

internal sealed class MavlinkLanguage : IImportLanguage
{
    private static readonly (string, MavlinkFraming)[] Framings =
    [
        ("tlog", MavlinkFraming.Tlog),
        ("raw", MavlinkFraming.Raw),
    ];

    public string Name => "mavlink";

    public IReadOnlyList<string> Aliases => ["tlog"];

    public IReadOnlyList<string> Extensions => [".xml"];

    public string Description => "a MAVLink dialect";

    public string Example => "ingest import mavlink ardupilotmega.xml > ardupilotmega.ksy";

    public IReadOnlyList<ImportFlag> Flags => [CommonFlags.Include, CommonFlags.SourceEncoding, CommonFlags.Framing];

    public ImportedLayout Import(SourceText source, ImportOptions options, FlagValues flags) =>
        MavlinkImporter.Import(source, options, flags.Get(CommonFlags.Framing, Framings) ?? MavlinkFraming.Tlog);
}
