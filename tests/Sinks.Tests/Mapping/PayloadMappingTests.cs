using Ingest.Parsers.Diagnostics;
using Ingest.Sinks.Mapping;
using Ingest.Sinks.Tests.Rows;
using static Ingest.Sinks.Tests.Rows.PayloadRowTests;

namespace Ingest.Sinks.Tests.Mapping;

public sealed class PayloadMappingTests
{
    [Fact]
    public void Taken_table_names_get_the_id_of_their_layout_and_the_outer_ones_stay()
    {
        const string Keys = """
            seq: [{id: version, type: u1}, {id: packets, type: item, repeat: eos}]
            types:
              item: {seq: [{id: kind, type: u1}, {id: body, size: 1, type: {switch-on: kind, cases: {1: ping}}}]}
              ping: {}
            """;

        var net = new Linked(Net, $"udp:1=old\n{Keys}", $"udp:2=new\n{Keys}");

        Assert.Equal(
            ["packets", "old_header", "ping", "old_packets", "new_header", "new_ping", "new_packets"],
            net.Tables
        );
        Assert.Equal("_offset _index tick kind body", net.ColumnsOf("old_packets"));
        Assert.All(net.Plan.Tables.Skip(1), table => Assert.True(table.IsMadeOnDemand));
    }

    [Fact]
    public void Carried_column_keeps_its_name_and_the_inner_field_gives_way()
    {
        var net = new Linked(Net, "udp=clock\nseq: [{id: tick, type: u2}]");

        Assert.Equal("_offset tick payload_tick", net.ColumnsOf("clock"));
    }

    [Fact]
    public void Bare_key_carries_the_timestamps_and_an_outer_field_keeps_the_name_of_the_error()
    {
        const string Log = """
            log
            seq: [{id: events, type: event, repeat: eos}]
            types:
              event:
                seq:
                  - {id: seen_at, type: u4, -as: timestamp}
                  - {id: payload_error, type: u1}
                  - {id: data, size: 2, -payload: true}
            """;

        var log = new Linked(Log, Level);

        Assert.Equal("_offset seen_at level", log.ColumnsOf("level"));
        Assert.Matches("^_offset seen_at payload_error data payload_error_[0-9a-f]{6}$", log.ColumnsOf("events"));
        Assert.Equal("_offset seen_at payload_error data", new Linked(Log).ColumnsOf("events"));
    }

    [Fact]
    public void Thousands_of_cases_get_their_tables_and_their_child_tables()
    {
        var numbers = Enumerable.Range(0, 2000).ToList();
        var cases = string.Join(", ", numbers.Select(number => $"{number}: m{number}"));
        var types = numbers.Select(number => $"  m{number}: {{seq: [{{id: parts, type: part, repeat: eos}}]}}\n");
        var wide = $$"""
            wide
            seq:
              - {id: kind, type: u2}
              - id: body
                type: {switch-on: kind, cases: { {{cases}} } }
            types:
              part: {seq: [{id: level, type: u1}]}
            {{string.Concat(types)}}
            """;

        var net = new Linked(Net, $"udp={wide}");

        Assert.Equal("_offset _index level", net.ColumnsOf("m1999_parts"));
        Assert.DoesNotContain(net.Plan.Tables.SelectMany(table => table.Columns), each =>
            each.Type == ColumnType.Jsonb
        );
    }

    [Fact]
    public void Fingerprint_covers_the_selectors_and_the_inner_layouts()
    {
        string[][] choices =
        [
            [],
            [$"udp:1={Level}"],
            [$"udp:2={Level}"],
            [$"udp:1={Meter}"],
            [$"udp:1={Level}"],
        ];

        var fingerprints = choices.Select(payloads => new Linked(Net, payloads).Plan.Layout.Fingerprint).ToList();

        Assert.Equal(4, fingerprints.Distinct().Count());
        Assert.Equal(fingerprints[1], fingerprints[4]);
    }

    [Theory]
    [InlineData("type: u2, -payload: true", "a payload is bytes, but 'data' is an integer")]
    [InlineData("size: 2, -payload: udp", "expected true, or a map with 'name'")]
    [InlineData("size: 2, -payload: {numbers: tick}", "'name' is missing")]
    [InlineData("size: 2, -payload: {name: udp, numbers: data}", "'numbers' needs an integer")]
    [InlineData("size: 2, -payload: {colums: tick}", "Did you mean 'columns'?")]
    [InlineData("size: 2, -payload: {columns: tik}", "names the column 'tik', which neither")]
    public void Wrong_key_is_explained(string keys, string message)
    {
        var log = new Linked(WithData(keys), Level);

        Assert.Contains(message, Assert.Throws<DiagnosticException>(() => log.Plan).Message);
    }

    [Theory]
    [InlineData("size: 2, -payload: {name: udp}", "udp:1=", "'udp' takes no number")]
    [InlineData("size: 2, -payload: {params: {key: data}}", "", "its parameter 'key' is an integer, but the outer")]
    public void Request_that_does_not_fit_is_explained(string keys, string selector, string message)
    {
        var log = new Linked(WithData(keys), $"{selector}keyed\nparams: [{{id: key, type: u1}}]");

        Assert.Contains(message, Assert.Throws<UsageException>(() => log.Plan).Message);
    }

    [Fact]
    public void Request_with_no_selector_must_say_which_of_several_kinds_unless_its_parameters_do()
    {
        const string Both = """
            both
            seq: [{id: events, type: event, repeat: eos}]
            types:
              event:
                seq:
                  - {id: id, type: u1}
                  - {id: first, size: 1, -payload: {name: udp, numbers: id}}
                  - {id: second, size: 1, -payload: {name: can, params: {can_id: id}}}
            """;
        const string Keyed = "keyed\nparams: [{id: can_id, type: u1}]\nseq: [{id: level, type: u1}]";

        var mistake = Assert.Throws<UsageException>(() => new Linked(Both, Level).Plan);

        Assert.EndsWith("udp:NUMBER=LAYOUT, can=LAYOUT.", mistake.Message);
        Assert.Equal(["0 3"], new Linked(Both, Keyed).Load("01 02 03")["keyed"]);
    }

    [Fact]
    public void Payload_in_the_header_is_refused()
    {
        var log = new Linked("log\nseq: [{id: data, size: 2, -payload: true}, {id: n, type: u1, repeat: eos}]", Level);

        Assert.Contains("must lie in a record", Assert.Throws<UsageException>(() => log.Plan).Message);
    }

    private static string WithData(string keys) =>
        $$"""
            log
            seq: [{id: events, type: event, repeat: eos}]
            types:
              event:
                seq:
                  - {id: tick, type: u1}
                  - {id: data, {{keys}} }
            """;
}
