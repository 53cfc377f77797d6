using System.Collections.Concurrent;
using Ingest.Formats.Layouts;
using Ingest.Parsers.Planning;
using Ingest.Parsers.Records;
using Ingest.Sinks.Mapping;
using Ingest.Sinks.Rows;

namespace Ingest.Formats.Tests.Layouts;

/// <summary>What a built-in layout makes of some bytes. Both decoders, and any batch size, must agree on it.</summary>
internal sealed class BuiltInRows
{
    private static readonly ConcurrentDictionary<(string, bool), TablePlan> Plans = [];

    private readonly DecodedInput _input;

    public BuiltInRows(string layout, params IEnumerable<byte[]> parts)
    {
        byte[] bytes = [.. parts.SelectMany(part => part)];
        _input = new DecodedInput(PlanOf(layout, forcesInterpreter: false), bytes);
        _input.RequireAccountedFor();
        var interpreted = new DecodedInput(PlanOf(layout, forcesInterpreter: true), bytes, batchBytes: 1);
        _input.RequireSameAs(interpreted, "The compiler and the interpreter");
    }

    public List<Reject> Rejects => _input.Rows.Rejects;

    /// <summary>Each row as the values of some columns, with bars between them and nothing for NULL.</summary>
    public List<string> Select(string columns, string from)
    {
        var rows = CopyRows.Read(TableNamed(from), _input.Rows);
        return rows.ConvertAll(row => string.Join('|', columns.Split(", ").Select(column => Show(row[column]))));
    }

    public IEnumerable<string> ColumnsOf(string table) => TableNamed(table).Columns.Select(column => column.Name);

    private Table TableNamed(string name) => _input.Plan.Tables.Single(table => table.Name == name);

    private static string Show(object? value) => value is null ? "" : CopyRows.Show(value);

    private static TablePlan PlanOf(string layout, bool forcesInterpreter) =>
        Plans.GetOrAdd((layout, forcesInterpreter), _ =>
            TablePlan.Create(LayoutLoader.Load(layout), new ReadOptions { ForcesInterpreter = forcesInterpreter })
        );
}
