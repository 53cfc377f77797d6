using Ingest.Parsers.Buffers;
using Ingest.Parsers.Diagnostics;

namespace Ingest.Parsers.Interpreting;

/// <summary>Ceilings on what one record may take. A record past one is rejected.</summary>
internal sealed record Limits
{
    /// <summary>By default, about this many items of a long repeat are kept in the tree.</summary>
    public const int KeptItems = 100_000;

    public static readonly Limits Default = new();

    public OptionNames Names { get; init; } = OptionNames.Default;

    /// <summary>One record, or one field of a header.</summary>
    public int MaxRecordBytes { get; init; } = 64 << 20;

    /// <summary>All that the <c>process</c> steps of one record put out.</summary>
    public int MaxInflatedBytes { get; init; } = 128 << 20;

    /// <summary>Types within types.</summary>
    public int MaxDepth { get; init; } = 200;

    /// <summary>All the repeated items of one record.</summary>
    public int MaxElements { get; init; } = 4_000_000;

    /// <summary>The keys of one map of state.</summary>
    public int MaxStateEntries { get; init; } = 65_536;

    /// <summary>The bytes kept of one reject. Its range is exact whatever is kept.</summary>
    public int MaxRejectBytes { get; init; } = 1 << 20;

    /// <summary>An input with no good record in this many bytes has the wrong layout.</summary>
    public long MaxLeadingJunkBytes { get; init; } = 4 << 20;

    /// <summary>Once the interpreter's tree for a record is this large, long repeats drop their items.</summary>
    public long KeptTreeBytes { get; init; } = KeptItems * RecordBudget.ValueBytes;

    /// <summary>What that tree may take where nothing can be dropped.</summary>
    public long MaxTreeBytes { get; init; } = Heap.LimitBytes / 3;
}
