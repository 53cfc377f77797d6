using Ingest.Tests.Sources.Files;

namespace Ingest.Tests.Commands.Ledger;

/// <summary>
/// Each record is a sync byte, a kind, a value and a version. A version that is too high is damage to the first layout.
/// </summary>
public sealed class ReplayedStateTests : IAsyncLifetime
{
    private const string Layout = """
        meta: {id: gauge, endian: le}
        params:
          - {id: clock, type: u4, -state: started}
          - {id: gain, type: u1, -state: 1, -keep-after-damage: true}
        seq: [{id: started, type: u1}, {id: records, type: record, repeat: eos}]
        types:
          record:
            seq:
              - {id: sync, contents: [0xa5]}
              - {id: kind, type: u1}
              - {id: body, size: 1, type: {switch-on: kind, cases: {0: mark, 1: sample, 2: regain}}}
              - {id: version, type: u1, valid: {max: 0}}
          mark: {seq: [{id: now, type: u1}], -set: {clock: now}}
          regain: {seq: [{id: factor, type: u1}], -set: {gain: factor}}
          sample:
            seq: [{id: step, type: u1}]
            -set: {clock: _root.clock + step}
            instances: {moment: {value: _root.clock}, scale: {value: _root.gain}}
          note:
            seq: [{id: code, type: u1}]
            instances: {moment: {value: _root.clock}}
        """;

    private const string Samples = "select step, moment from logs.sample order by _offset";
    private const string Notes = "select code, moment from logs.note order by _offset";
    private const string Advice = "forget their source and load it again";
    private const byte Started = 10;

    private static readonly string WithVersions = Layout.Replace("max: 0", "max: 1");

    private FileScenario _scenario = null!;

    public async ValueTask InitializeAsync()
    {
        _scenario = await FileScenario.CreateAsync();
        _scenario.UseLayout(Layout);
    }

    public ValueTask DisposeAsync() => _scenario.DisposeAsync();

    [Theory]
    [InlineData("compiler")]
    [InlineData("interpreter")]
    public async Task Unlisted_row_moves_with_the_state_that_held_at_its_start(string decoder)
    {
        // The clock also ticks for each record, so the state at a record's end would give a later moment.
        var ticking = Layout.Replace("  mark: {", "    -set: {clock: _root.clock + 1}\n  mark: {");
        _scenario.UseLayout(ticking);
        await LoadAsync(0, [Sample(1), Note(7), Note(8), Sample(2), Note(9)], "--decoder", decoder);

        var replay = await ReplayAsync(ticking.Replace("2: regain", "2: regain, 3: note"), 0);

        Assert.Equal(["Moved 3 unlisted records into typed tables."], replay.Lines);
        Assert.Equal(["7|12", "8|13", "9|17"], await RowsAsync(Notes));
    }

    [Fact]
    public async Task Unlisted_row_whose_new_type_sets_state_stays_and_no_later_one_gets_a_stale_time()
    {
        await LoadAsync(0, [Sample(1), [0xa5, 4, 5, 0], Note(7)]);

        var replay = await ReplayAsync(Layout.Replace("2: regain", "2: regain, 3: note, 4: sample"), 1);

        Assert.Contains("its type changes the layout's state", replay.Out);
        Assert.Contains("Without state: 1 unlisted record", replay.Out);
        Assert.Equal(["1|11"], await RowsAsync(Samples));
        Assert.Equal(["7|"], await RowsAsync(Notes));
        Assert.Equal(["1"], await RowsAsync("select count(*) from logs.records where _raw is not null"));
    }

    [Fact]
    public async Task Rejects_load_with_the_state_at_their_start_and_the_user_hears_of_the_later_rows()
    {
        await LoadAsync(1, [Sample(1), Sample(2, 1), Sample(3, 1), Sample(4), Sample(5, 1), Mark(50), Sample(6)]);

        var replay = await ReplayAsync(WithVersions, 0);

        Assert.Equal(["1|11", "2|13", "3|16", "4|", "5|", "6|56"], await RowsAsync(Samples));
        Assert.Contains("The first is at offset 5 of source 1", replay.Out);
        Assert.Contains(Advice, replay.Out);
        Assert.Equal(0, await _scenario.CountAsync("ingest.reject_contexts"));
    }

    [Fact]
    public async Task What_is_left_of_a_reject_keeps_its_state_for_the_next_replay()
    {
        await LoadAsync(1, [Sample(1), Sample(2, 1), Sample(3, 2), Mark(50)]);

        await ReplayAsync(WithVersions, 1);
        await ReplayAsync(Layout.Replace("max: 0", "max: 2"), 0);

        Assert.Equal(["1|11", "2|13", "3|16"], await RowsAsync(Samples));
    }

    [Fact]
    public async Task Refused_record_had_changed_the_state_already_and_needs_no_word()
    {
        await _scenario.CreateTablesAsync();
        await _scenario.Database.ExecuteAsync("alter table logs.sample add constraint odd check (step <> 2)");
        await LoadAsync(1, [Sample(1), Sample(2), Sample(3)]);
        await _scenario.Database.ExecuteAsync("alter table logs.sample drop constraint odd");

        var replay = await ReplayAsync(Layout, 0);

        Assert.Equal(["Loaded 1 record from 1 reject."], replay.Lines);
        Assert.Equal(["1|11", "2|13", "3|16"], await RowsAsync(Samples));
    }

    [Fact]
    public async Task State_that_other_rules_made_is_not_used()
    {
        await LoadAsync(1, [Sample(1), Sample(2, 1), Mark(50)]);

        var replay = await ReplayAsync(WithVersions.Replace("+ step", "+ 2 * step"), 0);

        Assert.Equal(["1|11", "2|"], await RowsAsync(Samples));
        Assert.Contains("Without state: 1 reject", replay.Out);
    }

    [Fact]
    public async Task Kept_value_that_a_replayed_record_changes_is_not_used_for_later_rejects()
    {
        await LoadAsync(1, [Sample(1), [0xa5, 2, 9, 1], Mark(50), Mark(60), Sample(2, 1), Mark(70)]);

        await ReplayAsync(WithVersions, 0);

        Assert.Equal(["1|1", "2|"], await RowsAsync("select step, scale from logs.sample order by _offset"));
    }

    private static byte[] Mark(byte now) => [0xa5, 0, now, 0];

    private static byte[] Sample(byte step, byte version = 0) => [0xa5, 1, step, version];

    private static byte[] Note(byte code) => [0xa5, 3, code, 0];

    private async Task LoadAsync(int exitCode, byte[][] records, params string[] flags)
    {
        _scenario.Write("a", [Started, .. records.SelectMany(record => record)]);
        (await _scenario.LoadAsync("a", flags)).Expect(exitCode);
        File.Delete(_scenario.PathOf("a"));
    }

    private async Task<CommandResult> ReplayAsync(string layout, int exitCode)
    {
        _scenario.UseLayout(layout);
        return (await _scenario.Ingest.RunAsync("replay", "--layout", _scenario.Layout)).Expect(exitCode);
    }

    private Task<List<string>> RowsAsync(string sql) => _scenario.Database.RowsAsync(sql);
}
