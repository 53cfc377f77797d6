using Ingest.Formats.Layouts;
using Ingest.Parsers.Decoding;
using Ingest.Parsers.Diagnostics;
using Ingest.Parsers.Linking;
using Ingest.Parsers.Model;
using Ingest.Parsers.Planning;
using Ingest.Sinks.Mapping;
using Ingest.Sinks.Rows;

namespace Ingest.Parsers.Tests.Properties;

public sealed class PayloadPropertyTests
{
    private const string Outer = """
        meta: {id: outer, endian: be}
        seq: [{id: envelopes, type: envelope, repeat: eos}]
        types:
          envelope:
            seq:
              - {id: len_data, type: u4}
              - {id: data, size: len_data, -payload: true}
        """;

    [Fact]
    public void Payload_gives_the_rows_of_the_same_bytes_as_a_message_and_an_error_where_that_has_a_reject() =>
        Seeded.Check(LayoutCase.Any, 25, test =>
        {
            var compiled = Link(test, forcesInterpreter: false);
            var interpreted = Link(test, forcesInterpreter: true);
            var alone = TablePlan.Create(
                LayoutLoader.Parse(test.Layout.Text),
                new ReadOptions { ForcesInterpreter = true },
                MappingOptions.ForMessages()
            );
            var damaged = Enumerable.Range(0, 6).Select(_ => test.DamagedBytes());
            foreach (var payload in damaged.Prepend(test.Log.Bytes).Where(bytes => bytes.Length > 0))
            {
                var message = alone.CreateRows();
                new Decoders(alone.Read).Messages.Decode(payload, sourceId: 1, offset: 0, attachment: [], message);
                byte[] log = [.. BitConverter.GetBytes(payload.Length).Reverse(), .. payload];

                var linked = test.Decode(compiled, log);

                linked.RequireSameAs(test.Decode(interpreted, log), "The compiler and the interpreter");
                Assert.Empty(linked.Rows.Rejects);
                Assert.Equal(message.Rejects.Count > 0 ? 1 : 0, linked.Rows.BadPayloads);
                Assert.Equal(ValuesOf(alone.Tables, message), ValuesOf(compiled.Tables.Skip(1), linked.Rows));
            }
        });

    private static TablePlan Link(LayoutCase test, bool forcesInterpreter)
    {
        var request = new PayloadRequest("random", new PayloadSelector(), LayoutLoader.Parse(test.Layout.Text));
        var layout = PayloadLinker.Link(LayoutLoader.Parse(Outer), [request], OptionNames.Default);
        return TablePlan.Create(layout, new ReadOptions { ForcesInterpreter = forcesInterpreter });
    }

    /// <summary>Each row without its keys and its raw record, which are all that a payload's rows differ in.</summary>
    private static List<string> ValuesOf(IEnumerable<Table> tables, RowBatch rows) =>
        [
            .. from table in tables
            from row in CopyRows.Read(table, rows)
            let values = row.Where(cell => !cell.Key.StartsWith('_'))
            select string.Join(", ", values.Select(cell => $"{cell.Key} {CopyRows.Show(cell.Value)}")),
        ];
}
