using Ingest.Formats.Importing.Common;
using Ingest.Formats.Importing.Flags;
using Ingest.Parsers.Language.Files;

namespace Ingest.Formats.Importing.Proto;

internal sealed class ProtoLanguage : IImportLanguage
{
    private static readonly (string, ProtoFraming)[] Framings =
    [
        ("varint", ProtoFraming.Varint),
        ("be32", ProtoFraming.Be32),
        ("le32", ProtoFraming.Le32),
        ("none", ProtoFraming.None),
        ("confluent", ProtoFraming.Confluent),
    ];

    public string Name => "proto";

    public IReadOnlyList<string> Aliases => ["protobuf"];

    public IReadOnlyList<string> Extensions => [".proto"];

    public string Description => "a .proto file";

    public string Example => "ingest import proto events.proto --record Event > events.ksy";

    public IReadOnlyList<ImportFlag> Flags =>
        [
            CommonFlags.Record,
            CommonFlags.Header,
            CommonFlags.HeaderSize,
            CommonFlags.FooterSize,
            CommonFlags.Include,
            CommonFlags.SourceEncoding,
            CommonFlags.Framing,
        ];

    public ImportedLayout Import(SourceText source, ImportOptions options, FlagValues flags) =>
        ProtoImporter.Import(source, options, flags.Get(CommonFlags.Framing, Framings) ?? ProtoFraming.Varint);
}
