using Ingest.Parsers.Decoding;
using Ingest.Parsers.Planning;
using Ingest.Parsers.Records;
using Ingest.Sinks.Mapping;

namespace Ingest.Parsers.Tests.Decoding;

/// <summary>Messages that each start with the context that the one before has left.</summary>
public sealed class CarriedMessageTests
{
    private const string Top = "params: [{id: sum, type: u2, -state: 10}]\n";
    private const string Step = """
        types:
          step:
            seq: [{contents: [0xa5]}, {id: change, type: u1}]
            -set: {sum: _root.sum + change}
            instances: {total: {value: _root.sum}}
        """;

    private const string ToEnd = Top + "seq: [{id: steps, type: step, repeat: eos}]\n" + Step;
    private const string Counted =
        Top
        + "seq: [{id: num_steps, type: u1}, {id: steps, type: step, repeat: expr, repeat-expr: num_steps}]\n"
        + Step;

    /// <summary>The message is one record, which may have no bytes.</summary>
    private const string Whole = """
        params: [{id: sum, type: u2, -state: 10}]
        seq: [{id: text, size-eos: true}]
        -set: {sum: _root.sum + 1 + text.length}
        instances: {total: {value: _root.sum}}
        """;

    [Theory]
    [InlineData(ToEnd, "a501 a502||a503", "11 13 16")]
    [InlineData(ToEnd, "a501|a502 ff|a503", "11 13 ?")]
    [InlineData(ToEnd, "a501|a502 ff a504|a503", "11 13 ? ?")]
    [InlineData(ToEnd, "ff|a503", "?")]
    [InlineData(Counted, "00|02 a501 a502|00|01 a503", "11 13 16")]
    [InlineData(Counted, "01 a501|02 a502|01 a503", "11 13 ?")]
    [InlineData(Counted, "01 a501||01 a503", "11 ?")]
    [InlineData(Whole, "|0000||00", "11 14 15 17")]
    public void State_goes_on_from_message_to_message_until_one_is_damaged(
        string layout,
        string messages,
        string totals
    )
    {
        foreach (var forcesInterpreter in new[] { false, true })
        {
            var options = new ReadOptions { ForcesInterpreter = forcesInterpreter };
            var plan = Loaded.PlanOf(layout, options, MappingOptions.ForMessages());
            var decoder = new Decoders(plan.Read).Messages;
            var rows = plan.CreateRows();
            var context = default(ReadContext);
            foreach (var (offset, message) in messages.Split('|').Select(Loaded.Hex).Index())
            {
                decoder.Decode(message, sourceId: 1, offset, attachment: [], rows, context);
                context = decoder.Skim(message, context);
            }

            var records = CopyRows.Read(plan.Tables.Single(table => table.Kind == TableKind.Record), rows);
            Assert.Equal(totals, string.Join(' ', records.Select(row => row["total"] ?? "?")));
        }
    }
}
