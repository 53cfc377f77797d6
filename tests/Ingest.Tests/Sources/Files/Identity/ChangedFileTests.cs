using static Ingest.Tests.Sources.Files.FileScenario;
using static Ingest.Tests.Sources.Files.NumberedLog;

namespace Ingest.Tests.Sources.Files.Identity;

/// <summary>What a file is when it, its header or its layout is not what it was.</summary>
public sealed class ChangedFileTests
{
    private const string Dated = """
        meta: {id: dated, endian: le}
        seq:
          - {id: head, type: head}
          - {id: records, type: record, repeat: expr, repeat-expr: head.count}
        instances:
          factor: {value: head.gain * 10}
        types:
          head:
            seq: [{id: count, type: u1}, {id: is_closed, type: u1}, {id: top, type: u1}, {id: gain, type: u1}]
          record:
            seq: [{id: raw, type: u1, valid: {max: _root.head.top}}]
            instances:
              n: {value: raw * _root.factor}
        """;

    [Theory]
    [InlineData(100)]
    [InlineData(100_000)]
    public async Task Log_that_is_copied_and_truncated_during_a_slow_look_up_is_stored_once(int count)
    {
        await using var scenario = await CreateScenarioAsync();
        await using var proxy = new FaultyProxy(scenario.Database);
        scenario.Write("log", Range(0, count));
        var worker = await scenario.WatchAsync("--db", proxy.Url, "--quiet-time", "1h");
        await scenario.AwaitCountAsync(worker, "logs.records", count);

        using (var hold = proxy.Hold("ingest.source_keys"))
        {
            scenario.Append("log", Range(count, 50));
            await hold.Reached.WaitAsync(Eventually.Deadline);
            scenario.Write("log.1", Range(0, count + 50));
            scenario.Write("log", Range(count + 50, 2 * count));
        }

        await scenario.AwaitCountAsync(worker, "(select distinct n from logs.records) numbers", (3 * count) + 50);
        await scenario.AwaitCountAsync(worker, "ingest.files where stamp is not null", 2);
        await VerifyAsync(scenario, Enumerable.Range(0, (3 * count) + 50));
    }

    [Fact]
    public async Task Header_whose_value_the_rows_use_makes_a_new_source()
    {
        await using var scenario = await CreateAsync();
        scenario.UseLayout(Dated);
        await scenario.LoadAsync("a", [2, 0, 9, 1, 1, 2]);

        await scenario.LoadAsync("a", [2, 0, 9, 3, 1, 2]);

        await VerifyAsync(scenario, [10, 20, 30, 60]);
    }

    [Theory]
    [InlineData(1, new[] { 4, 5, 12, 15 })]
    [InlineData(0, new[] { 8, 10 })]
    public async Task Footer_that_changes_makes_a_new_source_if_the_rows_use_a_value_of_it(int isInFooter, int[] rows)
    {
        await using var scenario = await CreateAsync();
        scenario.UseLayout(
            $$"""
            meta: {id: footed}
            seq: [{id: count, type: u1}, {id: records, type: record, repeat: expr, repeat-expr: count}]
            instances:
              gain: {pos: (count + 1) * {{isInFooter}}, type: u1}
              last: {pos: count + 1, type: u1}
            types:
              record: {seq: [{id: raw, type: u1}], instances: {n: {value: raw * _root.gain} } }
            """
        );
        await scenario.LoadAsync("a", [2, 4, 5, 1]);

        await scenario.LoadAsync("a", [2, 4, 5, 3]);
        await scenario.LoadAsync("a", [2, 4, 5, 3]);

        await VerifyAsync(scenario, rows);
    }

    [Fact]
    public async Task Header_whose_count_flag_or_bound_changes_is_the_same_source()
    {
        await using var scenario = await CreateAsync();
        scenario.UseLayout(Dated);
        await scenario.LoadAsync("a", [2, 0, 2, 1, 1, 2]);

        await scenario.LoadAsync("a", [3, 1, 3, 1, 1, 2, 3]);

        await VerifyAsync(scenario, [10, 20, 30]);
        Assert.Equal(["a loaded 3"], await scenario.SourcesAsync());
    }

    [Theory]
    [InlineData("{id: rest, size-eos: true}")]
    [InlineData("{id: rest, type: u1, repeat: eos}")]
    [InlineData("{id: rest, type: u1, if: not _io.eof}")]
    public async Task Record_that_runs_to_the_end_makes_its_file_one_record(string lastField)
    {
        await using var scenario = await CreateAsync();
        scenario.UseLayout(
            $$"""
            meta: {id: open}
            seq: [{id: records, type: record, repeat: eos}]
            types:
              record:
                seq: [{id: n, type: u1}, {{lastField}}]
            """
        );

        await scenario.LoadAsync("short", [7]);
        await scenario.LoadAsync("long", [7, 8]);
        await scenario.LoadAsync("other-long", [5, 6]);
        await scenario.LoadAsync("other-short", [5]);
        await scenario.LoadAsync("copy", [7, 8]);

        await VerifyAsync(scenario, [7, 7, 5, 5]);
    }

    [Fact]
    public async Task Last_line_that_goes_on_replaces_its_row()
    {
        await using var scenario = await CreateAsync();
        scenario.UseLayout(
            """
            meta: {id: text, encoding: ASCII}
            seq: [{id: lines, type: line, repeat: eos}]
            types:
              line: {seq: [{id: words, type: str, terminator: 10, eos-error: false}]}
            """
        );

        await scenario.LoadAsync("a", [.. "one\ntw"u8]);
        await scenario.LoadAsync("a", [.. "one\ntwo\n"u8]);
        await scenario.LoadAsync("a", [.. "one\ntwo\nthree"u8]);
        await scenario.LoadAsync("old", [.. "one\ntw"u8]);

        Assert.Equal(
            ["one", "two", "three"],
            await scenario.Database.RowsAsync("select words from logs.lines order by _offset")
        );
        Assert.Equal(["a loaded 3", "old duplicate 0"], await scenario.SourcesAsync());
        Assert.Equal(
            13,
            await scenario.Database.ScalarAsync<long>("select sum(bytes_loaded)::bigint from ingest.sources")
        );
    }

    [Fact]
    public async Task Lines_of_one_message_each_grow_as_one_source_under_a_layout_that_repeats_nothing()
    {
        await using var scenario = await CreateAsync();
        scenario.UseLayout("{meta: {id: records}, seq: [{id: n, type: u1}, {id: rest, size-eos: true}]}");

        await scenario.LoadAsync("a", [.. "01 ff\n02\n"u8], "--text", "hex-lines");
        await scenario.LoadAsync("a", [.. "01 ff\n02\n03 ee ee\n"u8], "--text", "hex-lines");

        await VerifyAsync(scenario, [1, 2, 3]);
    }

    [Fact]
    public async Task File_of_which_a_wrong_layout_stored_nothing_loads_with_the_mended_one()
    {
        await using var scenario = await CreateAsync();
        scenario.UseLayout(NumberedLog.Layout.Replace("end\\n", "END\\n"));
        scenario.Write("a", Range(0, 3));
        (await scenario.LoadAsync("a")).Expect(1);

        scenario.UseLayout(NumberedLog.Layout);
        (await scenario.LoadAsync("a")).Expect(0);

        await VerifyAsync(scenario, [0, 1, 2]);
        Assert.Equal(0, await scenario.CountAsync("ingest.rejects"));
    }

    [Fact]
    public async Task Known_file_under_a_changed_layout_is_told_of_replay_and_forget()
    {
        await using var scenario = await CreateAsync();
        scenario.UseLayout(NumberedLog.Layout.Replace("type: u4", "type: u4, valid: {max: 1}"));
        scenario.Write("a", Range(0, 3));
        (await scenario.LoadAsync("a")).Expect(1);

        scenario.UseLayout(NumberedLog.Layout);
        var result = (await scenario.LoadAsync("a")).Expect(0);

        Assert.Contains("with another version of the layout", result.Out);
        Assert.Matches("'ingest replay' decodes the 8 rejected bytes.*'ingest forget'", result.Error);
        await (await scenario.WatchAsync()).WaitForLogAsync("1 file was loaded with another version of the layout");
    }

    [Fact]
    public async Task Layout_that_moves_the_first_record_does_not_store_a_known_file_twice()
    {
        await using var scenario = await CreateScenarioAsync();
        await scenario.LoadAsync("a", Range(0, 100));

        scenario.UseLayout(NumberedLog.Layout.Replace("seq: [{id: records", "seq: [{id: head, size: 8}, {id: records"));

        Assert.Contains("now they start at byte 8", (await scenario.LoadAsync("a")).Expect(1).Error);
        (await scenario.LoadAsync("a")).Expect(1);
        await VerifyAsync(scenario, Enumerable.Range(0, 100));
    }

    [Fact]
    public async Task Ring_buffer_that_loads_again_draws_a_warning_with_the_remedy()
    {
        await using var scenario = await CreateScenarioAsync();
        Assert.Empty((await scenario.LoadAsync("ring", Range(0, 100))).Error);

        var result = await scenario.LoadAsync("ring", Of([100, .. Enumerable.Range(1, 99)]));
        var worker = await scenario.WatchAsync();
        scenario.Patch("ring", RecordBytes, Of([101]));

        Assert.Matches("ring buffer.*stored twice.*unique index", result.Error);
        await worker.WaitForLogAsync("ring: other content was loaded from this path before");
    }

    [Fact]
    public async Task Load_that_goes_on_from_an_earlier_one_says_so()
    {
        await using var scenario = await CreateScenarioAsync();
        Assert.DoesNotContain("resumed", (await scenario.LoadAsync("a", Range(0, 100))).Out);

        Assert.Contains("resumed after the 100 records", (await scenario.LoadAsync("a", Range(0, 150))).Out);
    }

    [Fact]
    public async Task Mapped_writes_are_loaded_though_the_times_stay()
    {
        await using var scenario = await CreateScenarioAsync();
        using var writer = new MappedWriter(scenario.PathOf("a"));
        writer.Append(Range(1, 10));
        var worker = await scenario.WatchAsync("--preallocated");
        await scenario.AwaitSourcesAsync(worker, "a loaded 10");

        writer.Append(Range(11, 10));

        await scenario.AwaitSourcesAsync(worker, "a loaded 20");
        Assert.Equal(0, await scenario.CountAsync("ingest.files where is_settled"));
    }
}
