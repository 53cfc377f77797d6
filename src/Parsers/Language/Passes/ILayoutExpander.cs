using Ingest.Parsers.Diagnostics;
using Ingest.Parsers.Language.Files;
using Ingest.Parsers.Language.Yaml;
using Ingest.Parsers.Processes;

namespace Ingest.Parsers.Language.Passes;

/// <summary>Rewrites keys that the language lacks into plain ones, before anything else reads a file.</summary>
internal interface ILayoutExpander
{
    YamlMap Expand(YamlMap document, Expansion expansion);
}

/// <summary>What an expander works with, and what it adds to one layout and its imports.</summary>
internal sealed class Expansion(ILayoutFiles files, Problems problems)
{
    public ILayoutFiles Files { get; } = files;

    public Problems Problems { get; } = problems;

    /// <summary>By the names that the rewritten layout uses for them.</summary>
    public Dictionary<string, ByteProcess> Processes { get; } = [];

    /// <summary>What other files contributed. It counts towards the layout's fingerprint.</summary>
    public List<string> ImportedTexts { get; } = [];
}
