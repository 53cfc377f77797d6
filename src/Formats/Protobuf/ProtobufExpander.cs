using Ingest.Parsers.Language.Passes;
using Ingest.Parsers.Language.Yaml;

namespace Ingest.Formats.Protobuf;

internal sealed class ProtobufExpander : ILayoutExpander
{
    public YamlMap Expand(YamlMap document, Expansion expansion) => new MessageExpander(expansion).Expand(document);
}
