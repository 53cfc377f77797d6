using Ingest.Formats.Layouts;
using Ingest.Parsers.Diagnostics;
using Ingest.Parsers.Linking;
using Ingest.Parsers.Model;
using Ingest.Parsers.Planning;
using Ingest.Sinks.Mapping;
using Ingest.Sinks.Rows;

namespace Ingest.Sinks.Tests.Rows;

/// <summary>A layout with payloads. Each layout is its id, a line end and its keys, and is big-endian.</summary>
/// <param name="payloads">Each is <c>[SELECTOR=]LAYOUT</c>, with the layout's text in the place of its path.</param>
internal sealed class Linked(string outer, params string[] payloads)
{
    public ReadOptions Options { get; init; } = new();

    public TablePlan Plan => field ??= CreatePlan(Options);

    public IEnumerable<string> Tables => Plan.Tables.Select(table => table.Name);

    public string ColumnsOf(string table) =>
        string.Join(' ', Plan.Tables.Single(found => found.Name == table).Columns.Skip(1).Select(each => each.Name));

    /// <summary>The rows of some bytes, on which both decoders and any batch size must agree.</summary>
    public LinkedRows Load(string hex)
    {
        var bytes = Loaded.Hex(hex);
        var input = new DecodedInput(Plan, bytes);
        var interpreted = new DecodedInput(CreatePlan(Options with { ForcesInterpreter = true }), bytes, batchBytes: 7);
        input.RequireSameAs(new DecodedInput(Plan, bytes, batchBytes: 1), "One batch and single records");
        input.RequireSameAs(interpreted, "The compiler and the interpreter");

        Assert.Null(Plan.InterpreterReason);
        Assert.Equal(input.Rows.BadPayloads, interpreted.Rows.BadPayloads);
        return new LinkedRows(Plan, input.Rows);
    }

    public TablePlan CreatePlan(ReadOptions options, MappingOptions? mapping = null)
    {
        var layout = PayloadLinker.Link(Parse(outer), [.. payloads.Select(ToRequest)], OptionNames.Default);
        return TablePlan.Create(layout, options, mapping);
    }

    private static Layout Parse(string text)
    {
        var parts = text.Split('\n', 2);
        return LayoutLoader.Parse($"meta: {{id: {parts[0]}, endian: be, encoding: UTF-8}}\n{parts[1]}");
    }

    private PayloadRequest ToRequest(string text)
    {
        var parts = text.Split('\n', 2);
        var (selector, id) = PayloadText.Parse(parts[0]);
        return new PayloadRequest(parts[0], selector, Parse($"{id}\n{parts[1]}")) { Parameters = Options.Parameters };
    }
}

internal sealed record LinkedRows(TablePlan Plan, RowBatch Batch)
{
    /// <summary>Each row as its values from <c>_offset</c> on, with spaces between.</summary>
    public IEnumerable<string> this[string table] => Loaded.Rows(Plan, Batch, table);
}
