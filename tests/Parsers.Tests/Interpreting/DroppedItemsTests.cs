using Ingest.Formats.Layouts;
using Ingest.Parsers.Interpreting;
using Ingest.Parsers.Planning;
using Ingest.Parsers.Tests.Properties;
using Ingest.Sinks.Rows;

namespace Ingest.Parsers.Tests.Interpreting;

/// <summary>Items that the interpreter drops, and reads again, mean the same as those that it keeps.</summary>
public sealed class DroppedItemsTests
{
    private const string Records = "seq: [{id: records, type: record, repeat: eos}]\ntypes:\n";

    private static readonly ReadOptions DropsAll = new()
    {
        ForcesInterpreter = true,
        Limits = Limits.Default with { KeptTreeBytes = 0 },
    };

    [Fact]
    public void Random_layouts_give_the_compiled_decoders_rows_and_rejects() => Seeded.Check(LayoutCase.Any, 80, test =>
        {
            var limits = test.Compiled.Read.Options.Limits with { KeptTreeBytes = 0 };
            var options = test.Compiled.Read.Options with { ForcesInterpreter = true, Limits = limits };
            var dropping = TablePlan.Create(LayoutLoader.Parse(test.Layout.Text), options);
            foreach (var bytes in new[] { test.Log.Bytes, test.DamagedBytes(), test.DamagedBytes() })
            {
                test.Decode(dropping, bytes).RequireSameAs(test.Decode(test.Compiled, bytes), "Dropping and compiling");
            }
        });

    [Fact]
    public void Running_sum_over_earlier_items_is_right()
    {
        const string Layout =
            Records
            + """
                  record: {seq: [{id: steps, type: step(_index), repeat: expr, repeat-expr: 500}]}
                  step:
                    params: [{id: at, type: s4}]
                    seq: [{id: delta, type: u1}]
                    instances:
                      total: {value: 'at == 0 ? delta : _parent.steps[at - 1].total.as<s4> + delta'}
                """;
        var bytes = Enumerable.Repeat((byte)3, 500).ToArray();

        var totals = Column(new Loaded(Layout, bytes, DropsAll), "total");

        Assert.Equal(Enumerable.Range(1, 500).Select(count => $"{3 * count}"), totals);
    }

    [Fact]
    public void Item_that_asks_how_many_came_before_it_gets_that_answer()
    {
        const string Layout =
            Records
            + """
                  record: {seq: [{id: parts, type: part(parts.size), repeat: expr, repeat-expr: 100}]}
                  part:
                    params: [{id: before, type: s4}]
                    seq: [{id: level, type: u1}]
                    instances: {rank: {value: before + 1}}
                """;

        var ranks = Column(new Loaded(Layout, new byte[100], DropsAll), "rank");

        Assert.Equal(Enumerable.Range(1, 100).Select(rank => $"{rank}"), ranks);
    }

    [Fact]
    public void Item_finds_the_streams_around_it_where_they_stood()
    {
        const string Layout =
            Records
            + """
                  record: {seq: [{id: frame, type: frame, size: 103}]}
                  frame: {seq: [{id: body, type: body, size: 100}, {id: trailer, size: 3}]}
                  body: {seq: [{id: parts, type: 'part(_parent._io.pos + _io.pos)', repeat: eos}]}
                  part:
                    params: [{id: at, type: s8}]
                    seq: [{id: level, type: u1}]
                    instances: {place: {value: at}}
                """;

        var places = Column(new Loaded(Layout, new byte[103], DropsAll), "place");

        Assert.Equal(Enumerable.Range(100, 100).Select(place => $"{place}"), places);
    }

    [Fact]
    public void Records_look_values_up_in_a_long_table_of_the_header()
    {
        const string Layout = """
            seq:
              - {id: gains, type: u1, repeat: expr, repeat-expr: 250}
              - {id: records, type: record, repeat: eos}
            types:
              record:
                seq: [{id: channel, type: u1}]
                instances: {gain: {value: '_root.gains[channel]'}}
            """;
        byte[] bytes = [.. Enumerable.Range(0, 250).Select(channel => (byte)(255 - channel)), 249, 0, 100, 249, 31, 32];

        var gains = Column(new Loaded(Layout, bytes, DropsAll with { ForcesInterpreter = false }), "gain");

        Assert.Equal(["6", "255", "155", "6", "224", "223"], gains);
    }

    [Theory]
    [InlineData(0, 0)]
    [InlineData(3, 2)]
    public void Records_that_a_footer_counts_load_up_to_where_the_input_is_cut(int cutBytes, int rejectedBytes)
    {
        const string Layout = """
            seq:
              - {id: records, type: record, repeat: expr, repeat-expr: 200}
              - {id: total, type: u2, valid: {eq: records.size}}
            types:
              record: {seq: [{id: sync, contents: [0xaa]}, {id: level, type: u2}]}
            """;
        byte[] bytes = [.. Enumerable.Range(0, 200).SelectMany(level => new byte[] { 0xaa, 0, (byte)level }), 0, 200];

        var loaded = new Loaded(Layout, bytes[..^cutBytes], DropsAll);

        var wholeCount = Math.Min(200, (bytes.Length - cutBytes) / 3);
        Assert.Equal(Enumerable.Range(0, wholeCount).Select(level => $"{level}"), Column(loaded, "level"));
        Assert.Equal(rejectedBytes, loaded.Input.Counts.RejectedBytes);
    }

    [Fact]
    public void Tree_that_cannot_be_dropped_has_a_limit_and_its_neighbours_load()
    {
        const string Layout =
            Records
            + """
                  record: {seq: [{id: len_body, type: u2}, {id: body, type: body, size: len_body}]}
                  body: {seq: [{id: parts, type: u1, repeat: until, repeat-until: parts.size == _io.size}]}
                """;
        var options = DropsAll with { Limits = DropsAll.Limits with { MaxTreeBytes = 1 << 20 } };
        byte[] bytes = [0, 1, 7, 0xff, 0xff, .. new byte[0xffff], 0, 1, 8];

        var decoded = new DecodedInput(Loaded.PlanOf(Layout, options), bytes);

        var reject = Assert.Single(decoded.Rows.Rejects);
        Assert.Equal((2, 3, RejectKind.Limit), (decoded.Counts.Records, reject.Key.Offset, reject.Kind));
        Assert.Contains("limit of 1 MiB", reject.Reason);
    }

    private static IEnumerable<string> Column(Loaded loaded, string name) =>
        from table in loaded.Plan.Tables
        from row in CopyRows.Read(table, loaded.Input.Rows)
        where row.ContainsKey(name)
        select CopyRows.Show(row[name]);
}
