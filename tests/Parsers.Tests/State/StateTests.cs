using Ingest.Formats.Layouts;
using Ingest.Parsers.Decoding;
using Ingest.Parsers.Interpreting;
using Ingest.Parsers.Planning;
using Ingest.Sinks.Mapping;
using Ingest.Sinks.Rows;

namespace Ingest.Parsers.Tests.State;

public sealed class StateTests
{
    /// <summary>A mark is <c>a5 00 TIME SUM</c>, and a sample <c>a5 01 STEP SUM</c>. The sum is an XOR.</summary>
    private const string Clock = """
        params:
          - {id: clock, type: u2, -state: started}
        seq:
          - {id: started, type: u1}
          - {id: records, type: record, repeat: eos}
        types:
          record:
            seq:
              - {contents: [0xa5]}
              - {id: kind, type: u1}
              - {id: body, size: 1, type: {switch-on: kind, cases: {0: mark, 1: sample, 2: note}}}
              - {id: check, type: u1, -checksum: xor8}
          mark:
            seq: [{id: now, type: u1}]
            -set: {clock: now}
          sample:
            seq: [{id: step, type: u1}]
            -set: {clock: _root.clock + step}
            instances:
              at: {value: _root.clock}
          note:
            seq: [{id: text, type: str, size: 1}]
            instances:
              at: {value: _root.clock}
        """;

    private const string Gains = """
        params:
          - {id: gain, type: 'u1[]', -state: unknown}
        seq:
          - {id: records, type: record, repeat: eos}
        types:
          record:
            seq:
              - {id: kind, type: u1}
              - {id: channel, type: u1}
              - {id: body, type: {switch-on: kind, cases: {0: setup, 1: sample, 2: removal, 3: reset}}}
          setup:
            seq: [{id: factor, type: u1}]
            -set: {'gain[_parent.channel]': factor}
          sample:
            seq: [{id: raw, type: u1}]
            instances:
              level: {value: 'raw * _root.gain[_parent.channel]'}
          removal: {-set: {'gain[_parent.channel]': unknown}}
          reset: {-set: {gain: unknown}}
        """;

    [Fact]
    public void Steps_add_up_from_the_header_and_from_each_mark()
    {
        var loaded = Load(Clock, "0a  a50102a6 a50103a7 a50064c1 a50101a5 a50241e6");

        Assert.Equal(["1 1 2 12", "5 1 3 15", "13 1 1 101"], loaded.Rows("sample"));
        Assert.Equal(["17 2 A 101"], loaded.Rows("note"));
    }

    [Fact]
    public void Damage_leaves_state_unknown_until_the_next_mark()
    {
        var loaded = Load(Clock, "0a  a50102a6 a5017fa7 a50101a5 a50241e6 a50064c1 a50101a5");

        Assert.Equal(["1 1 2 12", "9 1 1 NULL", "21 1 1 101"], loaded.Rows("sample"));
        Assert.Equal(["13 2 A NULL"], loaded.Rows("note"));
        Assert.Equal(["5+4"], loaded.Ranges);
    }

    [Fact]
    public void Skipped_junk_is_damage_too_as_it_may_have_been_a_record()
    {
        var options = new ReadOptions { SkipsJunk = true };
        var loaded = Load(Clock, "0a  a50102a6 770103a7 a50101a5 a50101a5", options);

        Assert.Equal(["1 1 2 12", "9 1 1 NULL", "13 1 1 NULL"], loaded.Rows("sample"));
    }

    [Fact]
    public void Kept_state_survives_damage_and_the_damaged_record_changes_nothing()
    {
        var layout = Clock.Replace("-state: started", "-state: started, -keep-after-damage: true");
        var loaded = Load(layout, "0a  a50102a6 a5017fa7 a50101a5");

        Assert.Equal(["1 1 2 12", "9 1 1 13"], loaded.Rows("sample"));
    }

    [Fact]
    public void Record_that_frames_but_does_not_decode_is_no_damage()
    {
        var loaded = Load(Clock, "0a  a50102a6 a502ff58 a50101a5");

        Assert.Equal(["5+4"], loaded.Ranges);
        Assert.Equal(["1 1 2 12", "9 1 1 13"], loaded.Rows("sample"));
    }

    [Fact]
    public void Record_that_a_conversion_rejects_still_changes_state()
    {
        var layout = Clock.Replace(
            "at: {value: _root.clock}\n  note",
            "at: {value: _root.clock}\n      odd: {value: 6 / (step - 3)}\n  note"
        );
        var loaded = Load(layout, "0a  a50102a6 a50103a7 a50101a5");

        Assert.Equal(["1 1 2 12 -6", "9 1 1 16 -3"], loaded.Rows("sample"));
        Assert.Equal(12, Assert.Single(loaded.Rejects).Context.State!.Variables[0].Value.Word);
    }

    [Fact]
    public void Value_that_does_not_fit_rejects_its_record_and_leaves_the_state_unknown()
    {
        var loaded = Load(Clock.Replace("type: u2", "type: u1"), "fe  a50101a5 a50101a5 a50101a5");

        Assert.Equal(["1 1 1 255", "9 1 1 NULL"], loaded.Rows("sample"));
        Assert.Equal(
            "field 'records[1].body.clock' at byte 7: this state holds 0 to 255, and cannot take 256; "
                + "give it a wider type, or let it wrap with '%'",
            Assert.Single(loaded.Rejects).Reason
        );
    }

    [Fact]
    public void Map_holds_a_value_for_each_key_until_it_is_removed()
    {
        var loaded = Load(Gains, "000102 000203 010105 010205 010305 0201 010105 010205 0300 010205");

        var levels = loaded.Rows("sample").Select(row => row.Split(' ')[^1]);
        Assert.Equal(["10", "15", "NULL", "NULL", "15", "NULL"], levels);
    }

    [Fact]
    public void Full_map_rejects_new_keys_by_the_name_of_its_limit_and_keeps_the_old_ones()
    {
        var options = new ReadOptions { Limits = Limits.Default with { MaxStateEntries = 2 } };
        var loaded = Load(Gains, "000102 000203 000304 000207 010105 010205 010305 0201 000304 010305", options);

        Assert.Equal(["10", "35", "NULL", "20"], loaded.Rows("sample").Select(row => row.Split(' ')[^1]));
        var reject = Assert.Single(loaded.Rejects);
        Assert.Equal((6, RejectKind.Limit), (reject.Key.Offset, reject.Kind));
        Assert.EndsWith("full, at the limit of 2 keys; raise MaxStateEntries if that is expected", reject.Reason);
    }

    [Fact]
    public void First_value_of_a_map_is_that_of_every_key()
    {
        const string Layout = """
            params: [{id: total, type: 's4[]', -state: 100}]
            seq: [{id: records, type: record, repeat: eos}]
            types:
              record:
                seq: [{id: meter, type: u1}, {id: change, type: s1}]
                -set: {'total[meter]': '_root.total[meter] + change'}
                instances: {reading: {value: '_root.total[meter]'}}
            """;

        Assert.Equal(["0 1 5 105", "2 2 -1 99", "4 1 2 107"], Load(Layout, "0105 02ff 0102").Rows("records"));
    }

    [Fact]
    public void Items_of_a_repeat_each_see_their_own_state()
    {
        const string Layout = """
            params: [{id: sum, type: u4, -state: 0}]
            seq: [{id: records, type: record, repeat: eos}]
            types:
              record:
                seq:
                  - {id: num_steps, type: u1}
                  - {id: steps, type: step, repeat: expr, repeat-expr: num_steps}
                instances:
                  second: {value: 'steps[1].total'}
                  after: {value: _root.sum}
              step:
                seq: [{id: change, type: u1}]
                -set: {sum: _root.sum + change}
                instances: {total: {value: _root.sum}}
            """;
        var loaded = Load(Layout, "03 010203  02 0a14");

        Assert.Equal(["0 3 6", "4 36 36"], loaded.Rows("records"));
        Assert.Equal(["0 0 1 1", "0 1 2 3", "0 2 3 6", "4 0 10 16", "4 1 20 36"], loaded.Rows("records_steps"));
    }

    [Fact]
    public void Values_of_one_set_all_see_the_old_state_and_so_do_the_instances_that_they_use()
    {
        const string Layout = """
            params:
              - {id: last, type: u1, -state: unknown}
              - {id: before, type: u1, -state: unknown}
              - {id: sum, type: u2, -state: 0}
            seq: [{id: records, type: record, repeat: eos}]
            types:
              record:
                seq: [{id: n, type: u1}]
                -set: {last: n, before: _root.last, sum: next}
                instances:
                  next: {value: _root.sum + n}
                  change: {value: n - _root.before}
            """;

        Assert.Equal(["0 5 5 NULL", "1 7 12 2", "2 4 16 -3"], Load(Layout, "05 07 04").Rows("records"));
    }

    [Fact]
    public void State_may_be_text_bytes_a_float_a_boolean_or_an_enum()
    {
        const string Layout = """
            params:
              - {id: name, type: str, -state: '"none"'}
              - {id: key, type: bytes, -state: unknown}
              - {id: gain, type: f8, -state: 1}
              - {id: is_on, type: bool, -state: false}
              - {id: mode, type: u1, enum: modes, -state: 'modes::idle'}
            seq: [{id: records, type: record, repeat: eos}]
            enums: {modes: {0: idle, 1: busy}}
            types:
              record:
                seq:
                  - {id: has_setup, type: u1, -column: false}
                  - {id: setup, type: setup, if: has_setup == 1, -column: false}
                instances:
                  name: {value: _root.name}
                  key_size: {value: _root.key.size}
                  gain: {value: _root.gain}
                  power: {value: _root.is_on.to_i}
                  mode: {value: _root.mode}
              setup:
                seq:
                  - {id: name, type: str, size: 1, encoding: ISO-8859-1}
                  - {id: key, size: 2}
                  - {id: gain, type: f4}
                  - {id: mode, type: u1, enum: modes}
                -set: {name: name, key: key, gain: gain, is_on: true, mode: mode}
            """;

        Assert.Equal(
            ["0 none NULL 1 0 idle", "1 é 2 2.5 1 busy", "10 é 2 2.5 1 busy"],
            Load(Layout, "00  01 e9 abcd 40200000 01  00").Rows("records")
        );
    }

    [Fact]
    public void Record_that_needs_unknown_state_is_a_reject_that_names_it()
    {
        const string Layout = """
            params: [{id: width, type: u1, -state: unknown}]
            seq: [{id: records, type: record, repeat: eos}]
            types:
              record:
                seq:
                  - {contents: [0xa5, 0x5a, 0xc3, 0x3c]}
                  - {id: kind, type: u1}
                  - {id: setup, type: setup, if: kind == 0, -column: false}
                  - {id: data, size: _root.width, if: kind == 1, -column: false}
                instances: {width: {value: _root.width}}
              setup:
                seq: [{id: width, type: u1}]
                -set: {width: width}
            """;
        var loaded = Load(Layout, "a55ac33c01ff a55ac33c0002 a55ac33c01ffff a55ac33c0000 a55ac33c01");

        Assert.Equal(["6 0 2", "12 1 2", "19 0 0", "25 1 0"], loaded.Rows("records"));
        Assert.Contains("it uses the state 'width', which is not known here", Assert.Single(loaded.Rejects).Reason);
    }

    [Fact]
    public void Types_of_the_header_fill_a_map()
    {
        const string Layout = """
            params: [{id: gain, type: 'u1[]', -state: unknown}]
            seq:
              - {id: channels, type: channel, repeat: expr, repeat-expr: 2}
              - {id: records, type: record, repeat: eos}
            types:
              channel:
                seq: [{id: id, type: u1}, {id: gain, type: u1}]
                -set: {'gain[id]': gain}
              record:
                seq: [{id: id, type: u1}]
                instances: {gain: {value: '_root.gain[id]'}}
            """;

        Assert.Equal(["4 9 3", "5 7 2", "6 8 NULL"], Load(Layout, "0702 0903  09 07 08").Rows("records"));
    }

    [Fact]
    public void Files_end_to_end_each_start_from_their_own_header()
    {
        var layout = Clock.Replace("  - {id: started", "  - {contents: PROBE}\n  - {id: started");
        var loaded = Load(layout, "50524f4245 0a  a50102a6 a50102a6  50524f4245 64  a50101a5 a50101a5");

        Assert.Equal(["6 1 2 12", "10 1 2 14", "20 1 1 101", "24 1 1 102"], loaded.Rows("sample"));
    }

    [Fact]
    public void Headers_that_start_state_differently_give_records_another_meaning()
    {
        var meaning = new HeaderMeaning(Loaded.PlanOf(Clock).Read);

        Assert.True(meaning.Matters);
        Assert.True(meaning.IsSame([1], [1]));
        Assert.False(meaning.IsSame([1], [2]));
    }

    [Fact]
    public void Bare_records_start_with_unknown_state_where_it_would_come_from_the_header()
    {
        var loaded = Load(Clock, "a50102a6 a50064c1 a50101a5", new ReadOptions { BareType = "record" });

        Assert.Equal(["0 1 2 NULL", "8 1 1 101"], loaded.Rows("sample"));
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void Each_message_starts_afresh(bool forcesInterpreter)
    {
        var options = new ReadOptions { ForcesInterpreter = forcesInterpreter };
        var plan = Loaded.PlanOf(Clock, options, MappingOptions.ForMessages());
        var decoder = new Decoders(plan.Read).Messages;
        var rows = plan.CreateRows();

        string[] messages = ["0a a50102a6", "0a a50103a7", "14 a5017fa7 a50101a5", "14 a50101a5"];
        foreach (var (offset, message) in messages.Index())
        {
            decoder.Decode(Loaded.Hex(message), sourceId: 1, offset, attachment: [], rows);
        }

        Assert.Equal(["0 1 1 2 12", "1 1 1 3 13", "2 5 1 1 NULL", "3 1 1 1 21"], Loaded.Rows(plan, rows, "sample"));
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void Imported_layout_has_state_of_its_own_each_time_that_it_is_read(bool forcesInterpreter)
    {
        using var folder = new TempFolder();
        File.WriteAllText(
            Path.Combine(folder.Path, "inner.ksy"),
            $"meta: {{id: inner, endian: be, encoding: UTF-8}}\n{Clock}"
        );
        const string Outer = """
            meta: {id: outer, endian: be, imports: [inner]}
            params: [{id: count, type: u4, -state: 0}]
            seq: [{id: packets, type: packet, repeat: eos}]
            types:
              packet:
                seq: [{id: parts, type: part, repeat: expr, repeat-expr: 2}]
              part:
                seq: [{id: log, type: inner, size: 9}]
                -set: {count: _root.count + 1}
                instances: {number: {value: _root.count}}
            """;
        var layout = LayoutLoader.Parse(Outer, Path.Combine(folder.Path, "outer.ksy"));
        var plan = TablePlan.Create(layout, new ReadOptions { ForcesInterpreter = forcesInterpreter });

        var decoded = new DecodedInput(plan, Loaded.Hex("0a a50102a6 a50103a7  14 a50101a5 a50101a5"));

        Assert.Equal(forcesInterpreter, plan.InterpreterReason is not null);
        Assert.Equal(["0 0 10 1", "0 1 20 2"], Loaded.Rows(plan, decoded.Rows, "packets_parts"));
        var samples = Loaded.Rows(plan, decoded.Rows, "packets_parts_log_records_body_sample");
        Assert.Equal(["12", "15", "21", "22"], samples.Select(row => row.Split(' ')[^1]));
    }

    [Fact]
    public void State_goes_from_record_to_record_where_the_top_type_is_the_record()
    {
        const string Layout = """
            params:
              - {id: first, type: u1}
              - {id: sum, type: u2, -state: first}
            seq: [{id: step, type: u1}]
            -set: {sum: sum + step}
            instances: {total: {value: sum}}
            """;
        var options = new ReadOptions
        {
            BareType = "log",
            Parameters = new Dictionary<string, string> { ["first"] = "10" },
        };

        Assert.Equal(["0 1 11", "1 2 13"], Load(Layout, "01 02", options).Rows("log"));
    }

    [Fact]
    public void Input_that_is_one_record_takes_first_values_from_its_own_fields()
    {
        const string Layout = """
            params: [{id: sum, type: u2, -state: first}]
            seq:
              - {id: first, type: u1}
              - {id: steps, type: step, repeat: eos, -records: false}
            types:
              step:
                seq: [{id: change, type: u1}]
                -set: {sum: _root.sum + change}
                instances: {total: {value: _root.sum}}
            """;

        Assert.Equal(["0 0 1 11", "0 1 2 13"], Load(Layout, "0a 01 02").Rows("log_steps"));
    }

    [Fact]
    public void Layout_that_looks_at_the_previous_record_is_told_of_state()
    {
        const string Layout = """
            seq: [{id: records, type: record(_index), repeat: eos}]
            types:
              record:
                params: [{id: i, type: u4}]
                seq: [{id: step, type: u1}]
                instances: {at: {value: '(i == 0 ? 0 : _root.records[i - 1].at.as<u8>) + step'}}
            """;

        Assert.EndsWith("keep it in a parameter with '-state' and '-set'", Loaded.PlanOf(Layout).InterpreterReason);
    }

    [Theory]
    [InlineData("{id: now, type: u1}", "{id: now, type: u1, valid: {max: 9}, -as: hex}", true)]
    [InlineData(", 2: note", "", true)]
    [InlineData("at: {value: _root.clock}", "at: {value: _root.clock * 2}", true)]
    [InlineData(", 2: note", ", 2: note, 3: sample", false)]
    [InlineData("+ step", "+ 2 * step", false)]
    [InlineData("{id: step, type: u1}", "{id: step, type: s1}", false)]
    [InlineData("-state: started", "-state: 0", false)]
    [InlineData("{id: started, type: u1}", "{id: started, type: s1}", false)]
    [InlineData("switch-on: kind", "switch-on: kind % 2", false)]
    public void Stored_state_fits_a_changed_layout_only_if_that_would_have_made_the_same(
        string old,
        string changed,
        bool fits
    )
    {
        var context = new Loaded(Clock, "0a a50102a6").Input.Batches[^1].End.Context;

        Assert.Equal(fits, Loaded.PlanOf(Clock.Replace(old, changed)).Read.Fits(context));
    }

    private static Loaded Load(string layout, string hex, ReadOptions? options = null)
    {
        var loaded = new Loaded(layout, hex, options);
        Assert.Null(loaded.Plan.InterpreterReason);
        Assert.Null(loaded.Plan.Read.Skim.InterpreterReason);
        return loaded;
    }
}
