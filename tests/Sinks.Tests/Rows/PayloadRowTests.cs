using Ingest.Parsers.Decoding;
using Ingest.Parsers.Inputs;
using Ingest.Parsers.Interpreting;
using Ingest.Parsers.Planning;
using Ingest.Sinks.Mapping;

namespace Ingest.Sinks.Tests.Rows;

public sealed class PayloadRowTests
{
    /// <summary>Each packet is a tick, two ports, a length and that many bytes.</summary>
    public const string Net = """
        net
        seq: [{id: packets, type: packet, repeat: eos}]
        types:
          packet:
            seq:
              - {id: tick, type: u1}
              - {id: from, type: u1, -column: false}
              - {id: to, type: u1, -column: false}
              - {id: len_data, type: u1}
              - {id: data, size: len_data, -column: false, -payload: {name: udp, numbers: [from, to], columns: [tick]}}
        """;

    public const string Level = "level\nseq: [{id: level, type: u2}]";

    public const string Meter = """
        meter
        seq:
          - {id: unit, type: u1, valid: {max: 9}}
          - {id: readings, type: reading, repeat: eos}
        types:
          reading:
            seq:
              - {id: sync, contents: [0xa5, 0x5a]}
              - {id: volts, type: u1}
              - {id: check, type: u1, -checksum: {algorithm: xor8}}
        """;

    private const string Bus = """
        bus
        seq: [{id: frames, type: frame, repeat: eos}]
        types:
          frame:
            seq:
              - {id: can_id, type: u1}
              - {id: len_data, type: u1}
              - {id: data, size: len_data, -column: false, -payload: {params: {can_id: can_id}, columns: can_id}}
        """;

    private const string Car = """
        car
        params: [{id: can_id, type: u4}]
        seq: [{id: message, type: {switch-on: can_id, cases: {1: engine, 2: wake_up}}}]
        types:
          engine: {seq: [{id: rpm, type: u2}]}
          wake_up: {}
        """;

    [Theory]
    [InlineData("{id: part, type: part}")]
    [InlineData("{id: part, type: part, repeat: expr, repeat-expr: 1}")]
    public void Value_instance_that_names_a_structure_again_does_not_double_its_payload(string field)
    {
        var outer = $$$"""
            net
            seq: [{id: packets, type: packet, repeat: eos}]
            types:
              packet: {seq: [{id: body, type: body}], instances: {again: {value: body}} }
              body: {seq: [{id: tick, type: u1}, {{{field}}}]}
              part: {seq: [{id: data, size: 2, -payload: true}]}
            """;

        var rows = new Linked(outer, Level).Load("01 0007");

        Assert.EndsWith(" 7", Assert.Single(rows["level"]));
    }

    [Fact]
    public void Payload_gives_its_header_and_its_records_with_the_outer_keys_and_columns()
    {
        var net = new Linked(Net, $"udp:5={Meter}");

        var rows = net.Load("07 01 05 09 03 a55a01fe a55a02fd  08 05 02 05 04 a55a03fc  09 01 02 01 ff");

        Assert.Equal(["packets", "meter_header", "readings"], net.Tables);
        Assert.Equal("_offset _index tick volts", net.ColumnsOf("readings"));
        Assert.Equal(["0 7 NULL", "13 8 NULL", "22 9 NULL"], rows["packets"]);
        Assert.Equal(["0 7 3", "13 8 4"], rows["meter_header"]);
        Assert.Equal(["0 0 7 1", "0 1 7 2", "13 0 8 3"], rows["readings"]);
    }

    [Fact]
    public void Bad_record_of_a_payload_costs_only_itself()
    {
        var rows = new Linked(Net, $"udp:5={Meter}").Load(
            "07 01 05 15 03 a55a01fe a55a02fd a55a0300 a55a04fb a55a05fa"
        );

        Assert.Equal(["1", "2", "4", "5"], rows["readings"].Select(row => row.Split(' ')[^1]));
        Assert.Equal(["0 7 3"], rows["meter_header"]);
        Assert.StartsWith("0 7 field 'meter.readings[2].check' at byte 16: xor8 checksum", rows["packets"].Single());
        Assert.Equal(1, rows.Batch.BadPayloads);
        Assert.Empty(rows.Batch.Rejects);
    }

    [Theory]
    [InlineData("05 0a a55a01fe", "field 'meter.unit' at byte 4: expected at most 9, found 10")]
    [InlineData("03 01 a55a", "field 'meter.readings[0].volts' at byte 7: it needs 1 byte")]
    public void Payload_with_no_good_record_gives_no_inner_row(string payload, string error)
    {
        var rows = new Linked(Net, $"udp:5={Meter}").Load($"07 01 05 {payload}  08 01 05 05 04 a55a03fc");

        Assert.StartsWith($"0 7 {error}", rows["packets"].First());
        Assert.EndsWith(" 8 4", rows["meter_header"].Single());
        Assert.EndsWith(" 0 8 3", rows["readings"].Single());
    }

    [Fact]
    public void Empty_payload_is_neither_a_row_nor_an_error()
    {
        var rows = new Linked(Net, $"udp:5={Level}").Load("07 01 05 00");

        Assert.Equal(["0 7 NULL"], rows["packets"]);
        Assert.Empty(rows["level"]);
    }

    [Theory]
    [InlineData("seq: [{id: name, type: str, size: 2}]", "cannot store")]
    [InlineData("seq: [{id: a, type: u1, if: false}, {id: b, size: a}]", "it uses 'a', which is absent")]
    [InlineData("seq: [{id: n, type: u2}, {id: a, type: u1, repeat: expr, repeat-expr: n}]", "repeated items")]
    [InlineData("seq: [{id: n, type: u1}]\ninstances: {ratio: {value: n / (n - 255)}}", "zero")]
    public void Any_failure_in_a_payload_keeps_the_outer_row(string inner, string error)
    {
        var options = new ReadOptions { Limits = new Limits { MaxElements = 100 } };

        var rows = new Linked(Net, $"udp:5=odd\n{inner}") { Options = options }.Load("07 01 05 02 fffe");

        Assert.Contains(error, rows["packets"].Single());
        Assert.Empty(rows["odd"]);
        Assert.Empty(rows.Batch.Rejects);
    }

    [Fact]
    public void Bytes_after_counted_records_are_an_error_and_the_records_are_kept()
    {
        const string Counted = """
            counted
            seq: [{id: num_items, type: u1}, {id: items, type: item, repeat: expr, repeat-expr: num_items}]
            types: {item: {seq: [{id: size, type: u1}]}}
            """;

        var rows = new Linked(Net, $"udp:5={Counted}").Load("07 01 05 03 01 0a ff  08 01 05 02 01 0b");

        Assert.Equal(["0 0 7 10", "7 0 8 11"], rows["items"]);
        Assert.EndsWith("bytes follow the last field of the layout", rows["packets"].First());
        Assert.Equal("7 8 NULL", rows["packets"].Last());
    }

    [Theory]
    [InlineData("04 02 01 02 01", "1 2")]
    [InlineData("05 02 01 02 01 ff", "1 2")]
    [InlineData("04 02 01 07 01", "")]
    [InlineData("04 09 01 02 01", "")]
    [InlineData("03 02 01 02", "")]
    public void Checksum_after_the_records_must_hold_for_any_to_be_stored(string payload, string sizes)
    {
        const string Summed = """
            summed
            seq:
              - {id: num_items, type: u1}
              - {id: items, type: item, repeat: expr, repeat-expr: num_items}
              - {id: check, type: u1, -checksum: {algorithm: xor8}}
            types: {item: {seq: [{id: size, type: u1}]}}
            """;

        var rows = new Linked(Net, $"udp:5={Summed}").Load($"07 01 05 {payload}");

        Assert.Equal(sizes, string.Join(' ', rows["items"].Select(row => row.Split(' ')[^1])));
    }

    [Fact]
    public void Record_that_cannot_be_converted_leaves_no_child_rows_and_spares_the_next()
    {
        const string Notes = """
            notes
            seq: [{id: notes, type: note, repeat: eos}]
            types:
              note: {seq: [{id: words, type: word, repeat: expr, repeat-expr: 2}]}
              word: {seq: [{id: text, type: str, size: 1}]}
            """;
        var net = new Linked(Net, $"udp:5={Notes}");

        var rows = net.Load("07 01 05 06 6162 63ff 6566");

        Assert.Equal("_offset _notes_index _index text", net.ColumnsOf("notes_words"));
        Assert.Equal(["0 0 0 a", "0 0 1 b", "0 2 0 e", "0 2 1 f"], rows["notes_words"]);
        Assert.Equal(["0 0 7", "0 2 7"], rows["notes"]);
    }

    [Fact]
    public void Narrowest_selector_wins_and_one_layout_has_one_set_of_tables()
    {
        var net = new Linked(Net, "udp=rest\nseq: [{id: first, type: u1}]", $"udp:5={Level}", $"udp:8-9={Level}");

        var rows = net.Load("01 05 00 02 0001  02 00 09 02 0002  03 00 07 02 0300");

        Assert.Equal(["0 1 1", "6 2 2"], rows["level"]);
        Assert.Equal(["12 3 3"], rows["rest"]);
    }

    [Fact]
    public void Outer_record_picks_the_case_and_an_unlisted_one_is_no_error()
    {
        var bus = new Linked(Bus, Car);

        var rows = bus.Load("01 03 0102ff  09 01 00  02 00  01 01 07");

        Assert.Equal(["frames", "engine", "wake_up"], bus.Tables);
        Assert.Equal(["0 1 258"], rows["engine"]);
        Assert.Equal(["8 2"], rows["wake_up"]);
        Assert.Equal(["0 1 NULL", "5 9 NULL", "8 2 NULL"], rows["frames"].Take(3));
        Assert.StartsWith("10 1 field 'car.message.rpm'", rows["frames"].Last());
    }

    [Fact]
    public void Layouts_that_list_different_ids_share_the_same_payloads()
    {
        const string Body = """
            body
            params: [{id: can_id, type: u4}]
            seq: [{id: message, type: {switch-on: can_id, cases: {9: door}}}]
            types:
              door: {seq: [{id: angle, type: u1}]}
            """;

        var rows = new Linked(Bus, Car, Body).Load("01 02 0102  09 01 2d");

        Assert.Equal(["0 1 258"], rows["engine"]);
        Assert.Equal(["4 9 45"], rows["door"]);
        Assert.True(rows.Plan.Map.PayloadMatches.HasMatched(1));
    }

    [Fact]
    public void Payloads_in_cases_child_tables_and_hidden_instances_share_their_tables()
    {
        const string Mixed = """
            mixed
            seq: [{id: events, type: event, repeat: eos}]
            types:
              event:
                seq:
                  - {id: tick, type: u1}
                  - {id: kind, type: u1}
                  - {id: body, size: 4, type: {switch-on: kind, cases: {1: single, 2: pair}}}
              single:
                instances:
                  wrapped: {pos: 1, type: wrapper, -column: false}
              wrapper:
                instances:
                  data: {pos: 2, size: 2, process: xor(0xff), -payload: {columns: tick}}
              pair: {seq: [{id: parts, type: part, repeat: eos}]}
              part: {seq: [{id: data, size: 2, -column: false, -payload: {columns: [tick, kind]}}]}
            """;
        var mixed = new Linked(Mixed, Level);

        var rows = mixed.Load("07 01 0000fffe  08 02 0002 0003");

        Assert.Equal("_offset _parts_index tick kind level", mixed.ColumnsOf("level"));
        Assert.Equal(["0 NULL 7 NULL 1", "6 0 8 2 2", "6 1 8 2 3"], rows["level"]);
        Assert.Equal("_offset _index payload_error", mixed.ColumnsOf("pair_parts"));
    }

    [Fact]
    public void Marked_instance_is_read_only_where_a_selector_matches_and_its_failure_is_the_payloads()
    {
        const string Cut = """
            cut
            seq: [{id: packets, type: packet, size: 4, repeat: eos}]
            types:
              packet:
                seq: [{id: port, type: u1}, {id: length, type: u1}]
                instances:
                  data: {pos: 2, size: length, -column: false, -payload: {name: udp, numbers: port}}
            """;

        var rows = new Linked(Cut, $"udp:5={Level}").Load("05 09 0001  06 09 0002  05 02 0003");

        Assert.Contains("it needs 9 bytes", rows["packets"].First());
        Assert.Equal(["4 6 9 NULL", "8 5 2 NULL"], rows["packets"].Skip(1));
        Assert.Equal(["8 3"], rows["level"]);
    }

    [Fact]
    public void User_gives_an_inner_parameter_and_nothing_computed_from_a_secret_is_stored()
    {
        const string Locked = """
            locked
            params: [{id: key, type: u1, -secret: true}]
            seq: [{id: body, size: 2, process: xor(key), type: body}]
            instances: {hint: {value: key + 1}}
            types: {body: {seq: [{id: level, type: u2}]}}
            """;
        var options = new ReadOptions { Parameters = new Dictionary<string, string> { ["key"] = "0xff" } };

        var rows = new Linked(Net, $"udp:5={Locked}") { Options = options }.Load("07 01 05 02 fffe");

        Assert.Equal(["0 7 1"], rows["locked"]);
    }

    [Fact]
    public void State_starts_afresh_in_each_payload_and_is_unknown_after_damage()
    {
        const string Probe = """
            probe
            params: [{id: clock, type: u8, -state: started}]
            seq: [{id: started, type: u1}, {id: samples, type: sample, repeat: eos}]
            types:
              sample:
                seq:
                  - {id: sync, contents: [0xa5, 0x5a]}
                  - {id: step, type: u1}
                  - {id: check, type: u1, -checksum: {algorithm: xor8}}
                -set: {clock: _root.clock + step}
                instances: {taken: {value: _root.clock}}
            """;

        var rows = new Linked(Net, $"udp:5={Probe}").Load(
            "07 01 05 09 0a a55a01fe a55a02fd  08 01 05 0d 14 a55a01fe a55a0200 a55a03fc  09 01 05 05 1e a55a04fb"
        );

        Assert.Equal(["11", "13", "21", "NULL", "34"], rows["samples"].Select(row => row.Split(' ')[^1]));
    }

    [Fact]
    public void Map_of_texts_has_its_first_value_in_each_payload()
    {
        const string Named = """
            named
            params: [{id: names, type: 'str[]', -state: '"none"'}]
            seq: [{id: items, type: item, repeat: eos}]
            types:
              item:
                seq: [{id: key, type: u1}]
                -set: {'names[key + 1]': '"seen"'}
                instances: {name: {value: '_root.names[key]'}}
            """;

        var rows = new Linked(Net, $"udp:5={Named}").Load("07 01 05 02 0102  08 01 05 01 02");

        Assert.Equal(["none", "seen", "none"], rows["items"].Select(row => row.Split(' ')[^1]));
    }

    [Fact]
    public void Outer_state_reaches_a_payload_through_instances()
    {
        const string Timed = """
            timed
            params: [{id: clock, type: u4, -state: 0}]
            seq: [{id: events, type: event, repeat: eos}]
            types:
              event:
                seq:
                  - {id: step, type: u1}
                  - {id: data, size: 1, -payload: {params: {base: now}, columns: now}}
                -set: {clock: _root.clock + step}
                instances: {now: {value: _root.clock}}
            """;
        const string Delay = """
            delay
            params: [{id: base, type: u4}]
            seq: [{id: lag, type: u1}]
            instances: {due: {value: base + lag}}
            """;

        var rows = new Linked(Timed, Delay).Load("0a 01  14 02");

        Assert.Equal(["0 10 1 11", "2 30 2 32"], rows["delay"]);
    }

    [Fact]
    public void Blocks_of_a_payload_are_its_records_and_a_bad_one_leaves_no_row()
    {
        const string Packed = """
            packed
            seq: [{id: blocks, type: block, repeat: eos}]
            types:
              block:
                seq: [{id: count, type: u1}, {id: items, type: item, repeat: expr, repeat-expr: count, -records: true}]
              item: {seq: [{id: size, type: u1, valid: {max: 99}}]}
            """;

        var rows = new Linked(Net, $"udp:5={Packed}").Load("07 01 05 05 020a0b 010c  08 01 05 04 010d 01ff");

        Assert.Equal(["0 0 7 2", "0 1 7 1"], rows["blocks"]);
        Assert.Equal(["0 0 0 10", "0 0 1 11", "0 1 0 12"], rows["blocks_items"]);
        Assert.Equal(1, rows.Batch.BadPayloads);
    }

    [Fact]
    public void Payload_of_a_record_in_a_block_has_that_records_position()
    {
        const string Packed = """
            packed
            seq: [{id: blocks, type: block, repeat: eos}]
            types:
              block:
                seq: [{id: len_body, type: u1}, {id: body, size: len_body, type: body}]
              body: {seq: [{id: items, type: item, repeat: eos, -records: true}]}
              item: {seq: [{id: len_data, type: u1}, {id: data, size: len_data, -column: false, -payload: true}]}
            """;

        var rows = new Linked(Packed, Level).Load("03 020001  08 020002 01ff 020003");

        Assert.Equal(["0 1 1", "4 1 2", "4 6 3"], rows["level"]);
        Assert.Equal(1, rows.Batch.BadPayloads);
    }

    [Fact]
    public void Good_payloads_allocate_nothing()
    {
        const int PacketCount = 10_000;
        var plan = new Linked(Net, $"udp:5={Meter}").Plan;
        var packet = Loaded.Hex("07 01 05 09 03 a55a01fe a55a02fd");
        byte[] log = [.. Enumerable.Repeat(packet, PacketCount).SelectMany(bytes => bytes)];
        var batch = plan.Readers.Open(new MemoryInput(log)).ReadBatches(targetBytes: 1 << 20).First();
        var decoder = new BatchDecoder(plan.Read);
        var rows = plan.CreateRows();
        decoder.Decode(batch, sourceId: 1, rows);
        rows.Clear();

        var before = GC.GetAllocatedBytesForCurrentThread();
        var counts = decoder.Decode(batch, sourceId: 1, rows);
        var allocated = GC.GetAllocatedBytesForCurrentThread() - before;

        Assert.Equal(PacketCount, counts.Records);
        Assert.InRange(allocated, 0, PacketCount);
    }

    [Fact]
    public void Payload_of_a_message_has_the_position_of_its_outer_record()
    {
        var plan = new Linked(Net, $"udp:5={Meter}").CreatePlan(new ReadOptions(), MappingOptions.ForMessages());
        var rows = plan.CreateRows();
        var message = Loaded.Hex("07 01 05 05 03 a55a01fe  08 01 05 09 04 a55a0200 a55a03fc");

        new Decoders(plan.Read).Messages.Decode(message, sourceId: 1, offset: 40, attachment: [], rows);

        Assert.Equal(["40 0 0 7 1", "40 9 1 8 3"], Loaded.Rows(plan, rows, "readings"));
        Assert.Equal(1, rows.BadPayloads);
    }
}
