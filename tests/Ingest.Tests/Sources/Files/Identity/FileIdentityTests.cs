using Ingest.TestSupport.Workloads;
using static Ingest.Tests.Sources.Files.FileScenario;

namespace Ingest.Tests.Sources.Files.Identity;

public sealed class FileIdentityTests
{
    private const int DeviceOffset = 12;

    private static readonly GeneratedLog Log = Workload.Fixed.Generate(3000);

    [Fact]
    public async Task Known_file_again_copied_or_compressed_is_a_duplicate_at_any_batch_size()
    {
        await using var scenario = await CreateAsync();
        await scenario.LoadAsync("a", Log.Bytes, "--batch-size", "40000");

        Assert.Contains("already loaded", (await scenario.LoadAsync("a")).Expect(0).Out);
        Assert.Contains($"a duplicate of {scenario.PathOf("a")}", (await scenario.LoadAsync("b", Log.Bytes)).Out);
        await scenario.LoadAsync("c.gz", Gzip(Log.Bytes), "--batch-size", "1");
        await scenario.LoadAsync("b", Log.Bytes);

        Assert.Equal(["a loaded 3000", "b duplicate 0", "c.gz duplicate 0"], await scenario.SourcesAsync());
        Assert.Equal(1, await scenario.CountAsync("logs.header"));
        Assert.Equal(1, await scenario.CountAsync("ingest.source_ranges"));
        await scenario.VerifyAsync(Log.Answers);
    }

    [Fact]
    public async Task Content_is_known_only_within_its_schema()
    {
        await using var scenario = await CreateAsync();
        await scenario.LoadAsync("a", Log.Bytes);
        await scenario.LoadAsync("a", Log.Bytes, "--schema", "other");

        Assert.Equal(3000, await scenario.CountAsync("other.readings"));
    }

    [Fact]
    public async Task Name_and_content_loads_a_copy_but_each_name_only_once()
    {
        await using var scenario = await CreateAsync();
        await scenario.LoadAsync("a", Log.Bytes);
        await scenario.LoadAsync("b", Log.Bytes);
        await scenario.LoadAsync("c", Log.Bytes, "--dedupe", "name-and-content");
        (await scenario.LoadAsync(".", "--dedupe", "name-and-content")).Expect(0);

        Assert.Equal(["a loaded 3000", "b loaded 3000", "c loaded 3000"], await scenario.SourcesAsync());
    }

    [Theory]
    [InlineData("a", 1)]
    [InlineData("b", 1)]
    [InlineData("b", 2000)]
    public async Task Longer_version_loads_only_what_is_new(string name, int knownRecords)
    {
        await using var scenario = await CreateAsync();
        await scenario.LoadAsync("a", Log.Bytes[..Log.Boundaries[knownRecords]]);
        await scenario.LoadAsync(name, Log.Bytes, "--batch-size", "50000");

        Assert.Contains("already loaded", (await scenario.LoadAsync(name)).Expect(0).Out);
        Assert.Equal(["a loaded 3000"], await scenario.SourcesAsync());
        Assert.Equal(1, await scenario.CountAsync("logs.header"));
        await scenario.VerifyAsync(Log.Answers);
    }

    [Fact]
    public async Task Shorter_version_loads_nothing_wherever_it_is_cut()
    {
        await using var scenario = await CreateAsync();
        await scenario.LoadAsync("a", Log.Bytes);
        foreach (
            var length in new[]
            {
                Log.Boundaries[1],
                Log.Boundaries[1500],
                Log.Boundaries[1500] + 7,
                Log.Bytes.Length - 1,
            }
        )
        {
            Assert.Contains("a shorter version", (await scenario.LoadAsync("b", Log.Bytes[..length])).Out);
        }

        Assert.Equal(["a loaded 3000", "b duplicate 0"], await scenario.SourcesAsync());
        await scenario.VerifyAsync(Log.Answers);
    }

    [Fact]
    public async Task Shorter_version_waits_when_the_hashes_cannot_tell_and_has_a_way_on()
    {
        await using var scenario = await CreateAsync();
        await scenario.LoadAsync("a", Log.Bytes);
        File.Delete(scenario.PathOf("a"));

        var result = await scenario.LoadAsync("b", Log.Bytes[..Log.Boundaries[1501]]);

        Assert.Contains("--dedupe name-and-content", result.Error);
        Assert.Equal(["a loaded 3000", "b waiting 0"], await scenario.SourcesAsync());
        (await scenario.LoadAsync("b", "--dedupe", "name-and-content")).Expect(0);
        Assert.Equal(["a loaded 3000", "b loaded 1501"], await scenario.SourcesAsync());
    }

    [Fact]
    public async Task Earlier_version_is_recognised_after_its_files_are_gone()
    {
        await using var scenario = await CreateAsync();
        await scenario.LoadAsync("a", Log.Bytes[..Log.Boundaries[1501]]);
        await scenario.LoadAsync("a", Log.Bytes);
        File.Delete(scenario.PathOf("a"));
        await scenario.LoadAsync("b", Log.Bytes[..Log.Boundaries[1501]]);

        Assert.Equal(["a loaded 3000", "b duplicate 0"], await scenario.SourcesAsync());
    }

    [Theory]
    [InlineData("a", 1500, 3000)]
    [InlineData("b", 1, 3000)]
    [InlineData("b", 2999, 3000)]
    [InlineData("b", 2899, 2900)]
    public async Task File_that_is_like_a_known_one_and_then_different_loads_whole(
        string name,
        int changedRecord,
        int recordCount
    )
    {
        await using var scenario = await CreateAsync();
        await scenario.LoadAsync("a", Log.Bytes);
        await scenario.LoadAsync(
            name,
            Flipped(Log.Bytes, Log.Boundaries[changedRecord] + 8)[..Log.Boundaries[recordCount]],
            "--batch-size",
            "50000"
        );

        Assert.Equal(["a loaded 3000", $"{name} loaded {recordCount}"], await scenario.SourcesAsync());
        Assert.Equal(3000 + recordCount, await scenario.CountAsync("logs.readings"));
    }

    [Fact]
    public async Task Same_records_under_another_header_and_name_are_another_source()
    {
        await using var scenario = await CreateAsync();
        await scenario.LoadAsync("a", Log.Bytes);
        await scenario.LoadAsync("b", With(Log.Bytes, DeviceOffset, (byte)'g'));

        Assert.Equal(["a loaded 3000", "b loaded 3000"], await scenario.SourcesAsync());
    }

    [Fact]
    public async Task Header_rewritten_after_a_longer_version_was_loaded_doubles_no_record()
    {
        await using var scenario = await CreateAsync();
        await scenario.LoadAsync("a", Log.Bytes[..Log.Boundaries[1501]]);
        await scenario.LoadAsync("b", Log.Bytes);

        await scenario.LoadAsync("a", With(Log.Bytes, DeviceOffset, (byte)'g')[..Log.Boundaries[1501]]);

        Assert.Equal(["a loaded 3000"], await scenario.SourcesAsync());
        await scenario.VerifyAsync(Log.Answers);
    }

    [Fact]
    public async Task Header_rewritten_at_a_known_path_updates_its_row_and_both_versions_stay_known()
    {
        await using var scenario = await CreateAsync();
        var patched = With(Log.Bytes, DeviceOffset, (byte)'g');
        await scenario.LoadAsync("a", Log.Bytes);
        await scenario.LoadAsync("a", patched);
        await scenario.LoadAsync("new", patched);
        await scenario.LoadAsync("old", Log.Bytes);
        await scenario.LoadAsync("old", Log.Bytes);

        Assert.Equal(["grobe-0042"], await scenario.Database.RowsAsync("select device from logs.header"));
        Assert.Equal(["a loaded 3000", "new duplicate 0", "old duplicate 0"], await scenario.SourcesAsync());
    }

    [Theory]
    [InlineData("16")]
    [InlineData("1000000")]
    public async Task Footer_that_is_rewritten_or_moves_updates_the_header_row(string batchSize)
    {
        await using var scenario = await CreateAsync();
        scenario.UseLayout(
            """
            meta: {id: counted, endian: be}
            seq:
              - {id: count, type: u1}
              - {id: items, type: item, repeat: expr, repeat-expr: count}
              - {id: total, type: u2}
            types:
              item:
                seq: [{id: value, type: u2}]
            """
        );
        const string Header = "select count, total from logs.header";

        await scenario.LoadAsync("a", [2, 0, 1, 0, 2, 0, 0], "--batch-size", batchSize);
        await scenario.LoadAsync("a", [2, 0, 1, 0, 2, 0, 3], "--batch-size", batchSize);
        Assert.Equal(["2|3"], await scenario.Database.RowsAsync(Header));

        await scenario.LoadAsync("a", [4, 0, 1, 0, 2, 0, 4, 0, 5, 0, 12], "--batch-size", batchSize);
        await scenario.LoadAsync("cut", [4, 0, 1, 0, 2, 0, 4, 0, 5, 0], "--batch-size", batchSize);
        Assert.Equal(["4|12"], await scenario.Database.RowsAsync(Header));
        Assert.Equal(
            ["1", "2", "4", "5"],
            await scenario.Database.RowsAsync("select value from logs.items order by _offset")
        );
        Assert.Equal(["a loaded 4", "cut duplicate 0"], await scenario.SourcesAsync());
    }

    [Fact]
    public async Task File_that_is_one_record_has_no_longer_version()
    {
        await using var scenario = await CreateAsync();
        scenario.UseLayout("{meta: {id: note}, seq: [{id: text, type: str, encoding: ASCII, size-eos: true}]}");
        await scenario.LoadAsync("a", [.. "abc"u8]);
        await scenario.LoadAsync("a", [.. "abcdef"u8]);
        await scenario.LoadAsync("b", [.. "ab"u8]);
        await scenario.LoadAsync("c", [.. "abc"u8]);

        Assert.Equal(
            ["ab", "abc", "abcdef"],
            await scenario.Database.RowsAsync("select text from logs.note order by 1")
        );
    }

    [Fact]
    public async Task Header_alone_matches_nothing_and_later_grows_as_the_same_source()
    {
        await using var scenario = await CreateAsync();
        var other = Workload.Fixed.Generate(10, seed: 2);
        await scenario.LoadAsync("a", Workload.Fixed.Header);
        await scenario.LoadAsync("a", Workload.Fixed.Header);
        await scenario.LoadAsync("b", other.Bytes);
        Assert.Equal(["a loaded 0", "b loaded 10"], await scenario.SourcesAsync());

        await scenario.LoadAsync("a", Log.Bytes);

        Assert.Equal(["a loaded 3000", "b loaded 10"], await scenario.SourcesAsync());
        Assert.Equal(2, await scenario.CountAsync("logs.header"));
    }

    [Fact]
    public async Task Copy_that_stalled_after_its_header_leaves_no_header_row()
    {
        await using var scenario = await CreateAsync();
        await scenario.LoadAsync("a", Log.Bytes);
        await scenario.LoadAsync("b", Workload.Fixed.Header);
        await scenario.LoadAsync("b", Log.Bytes);

        Assert.Equal(["a loaded 3000", "b duplicate 0"], await scenario.SourcesAsync());
        Assert.Equal(1, await scenario.CountAsync("logs.header"));
    }

    [Theory]
    [InlineData("a", 0)]
    [InlineData("a", 2000)]
    [InlineData("b", 2000)]
    public async Task Truncated_record_is_withdrawn_when_the_rest_arrives(string name, int wholeRecords)
    {
        await using var scenario = await CreateAsync();
        scenario.Write("a", Log.Bytes.AsSpan(0, Log.Boundaries[wholeRecords] + 9));
        (await scenario.LoadAsync("a")).Expect(1);
        (await scenario.LoadAsync("a")).Expect(0);
        Assert.Equal(
            [$"{Log.Boundaries[wholeRecords]}|9"],
            await scenario.Database.RowsAsync("select start_offset, byte_count from ingest.rejects")
        );

        await scenario.LoadAsync(name, Log.Bytes);

        Assert.Equal(
            ["3000|0"],
            await scenario.Database.RowsAsync("select records_loaded, bytes_rejected from ingest.sources")
        );
        await scenario.VerifyAsync(Log.Answers);
    }

    [Fact]
    public async Task Damaged_end_that_was_replayed_is_not_loaded_twice_when_the_file_grows()
    {
        await using var scenario = await CreateAsync();
        const string Layout = """
            meta: {id: marked}
            seq: [{id: items, type: item, repeat: eos}]
            types:
              item:
                seq:
                  - {id: len_text, type: u1, valid: {max: LONGEST}}
                  - {id: text, type: str, encoding: ASCII, size: len_text}
            """;
        scenario.UseLayout(Layout.Replace("LONGEST", "1"));
        scenario.Write("a", "\u0001a\u0002bb"u8);
        (await scenario.LoadAsync("a")).Expect(1);
        scenario.UseLayout(Layout.Replace("LONGEST", "2"));
        (await scenario.Ingest.RunAsync("replay", "--layout", scenario.Layout)).Expect(0);
        Assert.Equal(["a loaded 2"], await scenario.SourcesAsync());

        await scenario.LoadAsync("a", [.. "\u0001a\u0002bb\u0001c"u8]);

        Assert.Equal(
            ["a", "bb", "c"],
            await scenario.Database.RowsAsync("select text from logs.items order by _offset")
        );
        Assert.Equal(
            ["3|7|0"],
            await scenario.Database.RowsAsync("select records_loaded, bytes_loaded, bytes_rejected from ingest.sources")
        );
    }

    [Fact]
    public async Task Versions_and_copies_in_one_load_are_told_apart()
    {
        await using var scenario = await CreateAsync();
        var small = Workload.Fixed.Generate(100);
        scenario.Write("1-start", small.Bytes.AsSpan(0, small.Boundaries[50]));
        scenario.Write("2-whole", small.Bytes);
        scenario.Write("3-copy", small.Bytes);
        scenario.Write("4-other-end", Flipped(small.Bytes, small.Boundaries[99] + 8));

        (await scenario.LoadAsync(".")).Expect(0);

        Assert.Equal(
            ["1-start loaded 100", "3-copy duplicate 0", "4-other-end loaded 100"],
            await scenario.SourcesAsync()
        );
    }

    [Fact]
    public async Task Many_small_files_with_identical_headers_share_transactions()
    {
        await using var scenario = await CreateAsync();
        var logs = Enumerable.Range(0, 1000).Select(seed => Workload.Fixed.Generate(5, seed)).ToList();
        logs.Index().ToList().ForEach(log => scenario.Write($"{log.Index}", log.Item.Bytes));

        (await scenario.LoadAsync(".")).Expect(0);
        (await scenario.LoadAsync(".")).Expect(0);

        await scenario.VerifyAsync([.. logs.Select(log => log.Answers)]);
        Assert.Equal(1000, await scenario.CountAsync("ingest.sources"));
        Assert.InRange(
            await scenario.Database.ScalarAsync<long>("select count(distinct xmin::text) from logs.readings"),
            1,
            10
        );
    }
}
