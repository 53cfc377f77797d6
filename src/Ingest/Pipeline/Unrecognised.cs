using Ingest.Formats.Layouts;
using Ingest.Parsers.Planning;
using Ingest.Sinks.Rows;

namespace Ingest.Pipeline;

/// <summary>
/// The plan for files that no layout is found for. They are refused as they are opened, so it decodes nothing and gets
/// no tables. It lets them be waited for, reported, noted in the ledger and set aside as any other failed file is.
/// </summary>
internal static class Unrecognised
{
    /// <summary>The layout's id, and so the schema under which the ledger notes such files by default.</summary>
    public const string Name = "unrecognised";

    private const string Layout = $$"""
        meta: {id: {{Name}}}
        seq: [{id: bytes, type: u1, repeat: eos}]
        """;

    private static readonly Lazy<TablePlan> LazyPlan = new(() =>
        TablePlan.Create(LayoutLoader.Parse(Layout), new ReadOptions())
    );

    public static TablePlan Plan => LazyPlan.Value;

    public static bool Is(TablePlan plan) => LazyPlan.IsValueCreated && plan == Plan;
}
