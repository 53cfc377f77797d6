using static Ingest.Tests.Sources.Files.FileScenario;

namespace Ingest.Tests.Sources.Files.Loading;

/// <summary>However a file with state comes to be loaded, its rows are those of one pass.</summary>
public sealed class StoredStateTests : IAsyncLifetime
{
    private const string Contexts = """
        select (select count(*) from ingest.source_contexts), (select count(*) from ingest.reject_contexts)
        """;

    private static readonly ProbeLog Log = new(3000);

    /// <summary>The lease outlasts any test, so one that waited for it would fail.</summary>
    private static readonly string[] SmallBatches = ["--batch-size", "8000", "--lease", "1h"];

    private FileScenario _scenario = null!;

    public async ValueTask InitializeAsync()
    {
        _scenario = await CreateAsync();
        _scenario.UseLayout(ProbeLog.Layout);
    }

    public ValueTask DisposeAsync() => _scenario.DisposeAsync();

    [Theory]
    [InlineData(0)]
    [InlineData(1550)]
    public async Task Gap_of_a_load_that_was_taken_over_is_filled_from_the_state_before_it(int heldRecord)
    {
        await using var gate = await RowGate.CloseAsync(_scenario, "sample", $"_offset = {Log.OffsetOf(heldRecord)}");
        _scenario.Write("a", Log.Bytes);
        var first = _scenario.Ingest.Start(_scenario.LoadArguments("a", SmallBatches));
        await gate.AwaitGapAsync(first);

        var second = _scenario.Ingest.Start(_scenario.LoadArguments("a", "--batch-size", "3000"));
        await gate.AwaitHeldAsync(second, count: 2);
        await gate.OpenAsync();

        (await first.WaitForExitAsync()).Expect(0);
        (await second.WaitForExitAsync()).Expect(0);
        await VerifyAsync(Log.Samples());
        Assert.Equal(["1|0"], await _scenario.Database.RowsAsync(Contexts));
    }

    [Fact]
    public async Task Load_that_fails_between_portions_goes_on_from_the_last_of_them()
    {
        // Each row is then far larger than its record, so a batch is cut into portions.
        var wide = $"level_text: {{value: '\"{new string('x', 2000)}\"'}}\n      taken_at:";
        _scenario.UseLayout(ProbeLog.Layout.Replace("taken_at:", wide));
        await _scenario.CreateTablesAsync();
        await ExecuteAsync("alter table ingest.source_entries add constraint halfway check (records_loaded <= 1500)");
        _scenario.Write("a", Log.Bytes);

        Assert.NotEqual(0, (await _scenario.LoadAsync("a", "--batch-size", "200000")).ExitCode);
        Assert.InRange(await _scenario.CountAsync("logs.sample"), 1, 1500);
        await ExecuteAsync("alter table ingest.source_entries drop constraint halfway");
        (await _scenario.LoadAsync("a")).Expect(0);

        await VerifyAsync(Log.Samples());
        Assert.Equal(["1|0"], await _scenario.Database.RowsAsync(Contexts));
    }

    [Fact]
    public async Task File_that_grows_from_cut_ends_keeps_one_context()
    {
        foreach (var record in new[] { 10, 150, 151, 1020 })
        {
            _scenario.Write("a", Log.Bytes.AsSpan(0, Log.OffsetOf(record) + 3));
            (await _scenario.LoadAsync("a", SmallBatches)).Expect(1);
            Assert.Equal(["1|1"], await _scenario.Database.RowsAsync(Contexts));
        }

        await _scenario.LoadAsync("a", Log.Bytes, SmallBatches);

        await VerifyAsync(Log.Samples());
        Assert.Equal(["1|0"], await _scenario.Database.RowsAsync(Contexts));
    }

    [Fact]
    public async Task Time_that_damage_took_stays_unknown_when_the_file_grows()
    {
        var damaged = Flipped(Log.Bytes, Log.OffsetOf(120) + 3);
        _scenario.Write("a", damaged.AsSpan(0, Log.OffsetOf(150)));
        (await _scenario.LoadAsync("a")).Expect(1);

        await _scenario.LoadAsync("a", damaged);

        await VerifyAsync(Log.Samples(lost: 120..121));
    }

    [Fact]
    public async Task Copies_and_versions_under_other_names_go_on_with_their_source()
    {
        await _scenario.LoadAsync("a", Log.Take(130));
        await _scenario.LoadAsync("longer.gz", Gzip(Log.Take(1040)));
        await _scenario.LoadAsync("shorter", Log.Take(500));
        File.Move(_scenario.PathOf("a"), _scenario.PathOf("a.1"));
        await _scenario.LoadAsync("a.1", Log.Bytes);
        await _scenario.LoadAsync("twin.gz", Gzip(Log.Bytes));
        var next = new ProbeLog(50, seed: 2, day: 1);
        await _scenario.LoadAsync("a", next.Bytes);

        await VerifyAsync([.. Log.Samples(), .. next.Samples()]);
    }

    [Theory]
    [InlineData("-state: started_ms", "_root.clock + step_ms")]
    [InlineData("-state: 0", "'(_root.clock == 0 ? _root.started_ms : _root.clock) + step_ms'")]
    public async Task Same_records_under_another_start_time_are_other_rows(string first, string step)
    {
        _scenario.UseLayout(
            ProbeLog.Layout.Replace("-state: started_ms", first).Replace("_root.clock + step_ms", step)
        );
        var monday = new ProbeLog(50);
        var tuesday = new ProbeLog(60, day: 1);
        Assert.Equal(monday.Records, tuesday.Records[..50]);

        await _scenario.LoadAsync("a", monday.Bytes);
        await _scenario.LoadAsync("a", tuesday.Bytes);

        await VerifyAsync([.. monday.Samples(), .. tuesday.Samples()]);
    }

    [Fact]
    public async Task Header_that_is_patched_elsewhere_leaves_the_file_its_source()
    {
        _scenario.UseLayout(
            ProbeLog.Layout.Replace("- {id: started_ms", "- {id: flag, type: u1}\n  - {id: started_ms")
        );

        await _scenario.LoadAsync("a", [0, .. Log.Take(50)]);
        await _scenario.LoadAsync("a", [1, .. Log.Bytes]);

        await VerifyAsync(Log.Samples());
    }

    [Fact]
    public async Task State_of_other_rules_is_found_again_from_the_start_of_the_file()
    {
        _scenario.UseLayout(ProbeLog.Layout.Replace("+ step_ms", "+ 2 * step_ms"));
        await _scenario.LoadAsync("a", Log.Take(150));
        _scenario.UseLayout(ProbeLog.Layout);

        await _scenario.LoadAsync("a", Log.Bytes);
        await _scenario.LoadAsync("copy", Log.Bytes);

        await ExecuteAsync($"delete from logs.sample where _offset < {Log.OffsetOf(150)}");
        await VerifyAsync(Log.Samples().Skip(149));
        Assert.Equal(["a loaded 3000", "copy duplicate 0"], await _scenario.SourcesAsync());
    }

    [Fact]
    public async Task Last_line_that_goes_on_is_read_again_with_the_state_before_it()
    {
        _scenario.UseLayout(
            """
            meta: {id: lines, encoding: ASCII}
            params: [{id: total, type: u4, -state: 0}]
            seq: [{id: lines, type: line, repeat: eos}]
            types:
              line:
                seq: [{id: text, type: str, terminator: 10, eos-error: false}]
                -set: {total: _root.total + text.length}
                instances: {letters: {value: _root.total}}
            """
        );

        await _scenario.LoadAsync("a", "one\ntwo\nth"u8.ToArray());
        await _scenario.LoadAsync("a", "one\ntwo\nthree\nfour\n"u8.ToArray());

        Assert.Equal(
            ["one|3", "two|6", "three|11", "four|15"],
            await _scenario.Database.RowsAsync("select text, letters from logs.lines order by _offset")
        );
        Assert.Equal(["1|0"], await _scenario.Database.RowsAsync(Contexts));
    }

    [Fact]
    public async Task Forgetting_a_source_takes_its_contexts_and_no_others()
    {
        var damaged = Flipped(Log.Take(300), Log.OffsetOf(120) + 3);
        _scenario.Write("a", damaged);
        _scenario.Write("b", damaged);
        (await _scenario.LoadAsync(".", "--dedupe", "name-and-content")).Expect(1);
        Assert.Equal(["2|2"], await _scenario.Database.RowsAsync(Contexts));

        (await _scenario.Ingest.RunAsync("forget", "a", "--yes")).Expect(0);

        Assert.Equal(["1|1"], await _scenario.Database.RowsAsync(Contexts));
    }

    [Fact]
    public async Task Layout_without_state_stores_no_context()
    {
        _scenario.UseLayout(NumberedLog.Layout);
        _scenario.Write("a", Flipped(NumberedLog.Range(1, 100), 84));

        (await _scenario.LoadAsync("a")).Expect(1);

        Assert.Equal(["0|0"], await _scenario.Database.RowsAsync(Contexts));
    }

    private Task ExecuteAsync(string sql) => _scenario.Database.ExecuteAsync(sql);

    private Task VerifyAsync(IEnumerable<string> samples) => ProbeLog.VerifyAsync(_scenario.Database, "logs", samples);
}
