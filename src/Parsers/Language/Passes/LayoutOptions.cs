using Ingest.Parsers.Diagnostics;
using Ingest.Parsers.Language.Files;

namespace Ingest.Parsers.Language.Passes;

/// <summary>What reading a layout needs besides its text.</summary>
internal sealed record LayoutOptions
{
    public ILayoutFiles Files { get; init; } = DiskFiles.Default;

    /// <summary>The folders that are searched for imports that start with '/'.</summary>
    public IReadOnlyList<string> ImportPaths { get; init; } = [];

    /// <summary>Without one, a layout that has the key <c>-protobuf</c> is refused.</summary>
    public ILayoutExpander? Expander { get; init; }

    public OptionNames Names { get; init; } = OptionNames.Default;
}
