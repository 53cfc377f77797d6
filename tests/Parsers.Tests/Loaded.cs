using Ingest.Parsers.Decoding;
using Ingest.Parsers.Language;
using Ingest.Parsers.Rows;

namespace Ingest.Parsers.Tests;

/// <summary>The rows and rejects of some bytes, on which both decoders and any batch size must agree.</summary>
internal sealed class Loaded
{
    public Loaded(string layout, string hex, PlanOptions? options = null)
        : this(layout, Hex(hex), options) { }

    public Loaded(string layout, byte[] bytes, PlanOptions? options = null)
    {
        options ??= new PlanOptions();
        Plan = PlanOf(layout, options);
        Input = new DecodedInput(Plan, bytes);
        Input.RequireSameAs(new DecodedInput(Plan, bytes, batchBytes: 1), "One batch and single records");
        Input.RequireSameAs(
            new DecodedInput(PlanOf(layout, options with { ForcesInterpreter = true }), bytes, batchBytes: 7),
            "The compiler and the interpreter"
        );
    }

    public LoadPlan Plan { get; }

    public DecodedInput Input { get; }

    public List<Reject> Rejects => Input.Rows.Rejects;

    /// <summary>Each reject as <c>start+count</c>.</summary>
    public IEnumerable<string> Ranges => Rejects.Select(reject => $"{reject.Key.Offset}+{reject.ByteCount}");

    /// <summary>Takes a layout without its <c>meta</c>: it is big-endian and UTF-8.</summary>
    public static LoadPlan PlanOf(string layout, PlanOptions? options = null) =>
        LoadPlan.Create(
            LayoutReader.Parse(
                $"meta: {{id: log, endian: be, encoding: UTF-8, imports: [/common/vlq_base128_le]}}\n{layout}"
            ),
            options ?? new PlanOptions()
        );

    public static byte[] Hex(string hex) => Convert.FromHexString(hex.Replace(" ", ""));

    /// <summary>Each row as its values from <c>_offset</c> on, with spaces between.</summary>
    public IEnumerable<string> Rows(string table) => Rows(Plan, Input.Rows, table);

    public static IEnumerable<string> Rows(LoadPlan plan, RowBatch rows, string table) =>
        CopyRows
            .Read(plan.Tables.Single(found => found.Name == table), rows)
            .Select(row => string.Join(' ', row.Values.Skip(1).Select(CopyRows.Show)));
}
