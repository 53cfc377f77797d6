using Ingest.Formats.Importing.Common;
using Ingest.Formats.Importing.Dbc;
using Ingest.Formats.Layouts;
using Ingest.Parsers.Language.Files;
using Ingest.Parsers.Planning;
using Ingest.Sinks.Mapping.Warnings;
using Ingest.Sinks.Rows;

namespace Ingest.Formats.Tests.Importing.Dbc;

/// <summary>A log of CAN frames, whose layout imports that of a DBC file.</summary>
internal sealed class CanLog
{
    private const string Frames = """
        meta: {id: log, endian: be, imports: [car]}
        seq: [{id: frames, type: frame, repeat: eos}]
        types:
          frame:
            seq:
              - {id: flagged_id, type: u4, -column: false}
              - {id: len_body, type: u1}
              - {id: body, size: len_body, type: 'car(flagged_id & 0x1fffffff, flagged_id >= 0x80000000)'}
        """;

    public CanLog(string dbc)
    {
        Imported = DbcImporter.Import(new SourceText("car.dbc", dbc));
        using var folder = new TempFolder();
        folder.Write("car.ksy", Imported.Text);
        var layout = LayoutLoader.Load(folder.Write("log.ksy", Frames));
        Assert.Empty(layout.Warnings.Concat(IdleKeys.Find(layout)));
        Plan = TablePlan.Create(layout, new ReadOptions());
        Assert.Null(Plan.InterpreterReason);
    }

    public ImportedLayout Imported { get; }

    public TablePlan Plan { get; }

    /// <summary>A frame's rows as <c>table: name=value ...</c>, or its reject. Both decoders must agree.</summary>
    /// <param name="flaggedId">With the top bit set if it is extended.</param>
    public string Decode(uint flaggedId, string hex)
    {
        var data = hex.Replace(" ", "");
        var bytes = Convert.FromHexString($"{flaggedId:x8}{data.Length / 2:x2}{data}");
        var decoded = new DecodedInput(Plan, bytes);
        var interpreter = TablePlan.Create(Plan.Layout, new ReadOptions { ForcesInterpreter = true });
        decoded.RequireSameAs(new DecodedInput(interpreter, bytes), "The compiler and the interpreter");
        var rows =
            from table in Plan.Tables
            from row in CopyRows.Read(table, decoded.Rows)
            select $"{table.Name}: {CopyRows.Show(row.Where(cell => cell.Key[0] != '_').ToDictionary())}".Trim();
        return string.Join('\n', rows.Concat(decoded.Rows.Rejects.Select(reject => reject.Reason)));
    }
}
