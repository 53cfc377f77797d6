using Ingest.Formats.Layouts;
using Ingest.Parsers.Planning;
using Ingest.Parsers.Records;
using Ingest.Sinks.Mapping;
using Ingest.Sinks.Rows;

namespace Ingest.TestSupport;

/// <summary>The rows and rejects of some bytes, on which both decoders and any batch size must agree.</summary>
internal sealed class Loaded
{
    public Loaded(string layout, string hex, ReadOptions? options = null)
        : this(layout, Hex(hex), options) { }

    public Loaded(string layout, byte[] bytes, ReadOptions? options = null)
    {
        options ??= new ReadOptions();
        Plan = PlanOf(layout, options);
        Input = new DecodedInput(Plan, bytes);
        Input.RequireSameAs(new DecodedInput(Plan, bytes, batchBytes: 1), "One batch and single records");
        Input.RequireSameAs(
            new DecodedInput(PlanOf(layout, options with { ForcesInterpreter = true }), bytes, batchBytes: 7),
            "The compiler and the interpreter"
        );
    }

    public TablePlan Plan { get; }

    public DecodedInput Input { get; }

    public List<Reject> Rejects => Input.Rows.Rejects;

    /// <summary>Each reject as <c>start+count</c>.</summary>
    public IEnumerable<string> Ranges => Rejects.Select(reject => $"{reject.Key.Offset}+{reject.ByteCount}");

    /// <summary>Takes a layout without its <c>meta</c>: it is big-endian and UTF-8.</summary>
    public static TablePlan PlanOf(string layout, ReadOptions? options = null, MappingOptions? mapping = null) =>
        TablePlan.Create(
            LayoutLoader.Parse(
                $"meta: {{id: log, endian: be, encoding: UTF-8, imports: [/common/vlq_base128_le]}}\n{layout}"
            ),
            options ?? new ReadOptions(),
            mapping
        );

    public static byte[] Hex(string hex) => Convert.FromHexString(hex.Replace(" ", ""));

    /// <summary>Each row as its values from <c>_offset</c> on, with spaces between.</summary>
    public IEnumerable<string> Rows(string table) => Rows(Plan, Input.Rows, table);

    public static IEnumerable<string> Rows(TablePlan plan, RowBatch rows, string table) =>
        CopyRows
            .Read(plan.Tables.Single(found => found.Name == table), rows)
            .Select(row => string.Join(' ', row.Values.Skip(1).Select(CopyRows.Show)));
}
