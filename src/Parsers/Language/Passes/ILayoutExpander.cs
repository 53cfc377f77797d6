using Ingest.Parsers.Language.Yaml;
using Ingest.Parsers.Processes;

namespace Ingest.Parsers.Language.Passes;

/// <summary>Rewrites keys that the language lacks into plain ones, before anything else reads a file.</summary>
internal interface ILayoutExpander
{
    /// <summary>By the names that the rewritten layout uses for them.</summary>
    Dictionary<string, ByteProcess> Processes { get; }

    /// <summary>What other files contributed, which is as much a part of the layout as its own text.</summary>
    List<string> ImportedTexts { get; }

    YamlMap Expand(YamlMap document);
}
