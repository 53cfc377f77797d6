using Ingest.Parsers.Analysis;
using Ingest.Parsers.Model;

namespace Ingest.Parsers.Compiling;

/// <summary>The sizes and ranges of a layout, which are worked out as they are asked for, and kept.</summary>
internal sealed class LayoutMeasures(Layout layout)
{
    public StaticSizes Sizes { get; } = new();

    public IntegerRanges Ranges { get; } = new(layout);
}
