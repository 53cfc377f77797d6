using Ingest.Parsers.Language.Passes;
using Ingest.Parsers.Language.Yaml;

namespace Ingest.Formats.Protobuf;

/// <summary>Rewrites the <c>-protobuf</c> keys of a layout into the plain language.</summary>
internal sealed class ProtobufExpander : ILayoutExpander
{
    public const string Key = "-protobuf";

    public YamlMap Expand(YamlMap document, Expansion expansion)
    {
        if (!document.Source.Text.Contains(Key, StringComparison.Ordinal))
        {
            return document;
        }

        var inlined = new ProtoInliner(expansion).Inline(document);
        return new MessageExpander(expansion).Expand(new MessageScope(inlined, Outer: null));
    }
}
