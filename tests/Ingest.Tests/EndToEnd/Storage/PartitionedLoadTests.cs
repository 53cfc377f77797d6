using Ingest.TestSupport.Workloads;

namespace Ingest.Tests.EndToEnd.Storage;

public sealed class PartitionedLoadTests
{
    [Fact]
    public async Task Printed_schema_with_partitions_and_indexes_is_what_loading_wants()
    {
        await using var db = await TestDatabase.CreateAsync();
        await using var ingest = new CommandRunner(db.Url);
        string[] options =
        [
            "--layout",
            Workload.Tagged.LayoutPath,
            "--partition-by",
            "logged_at",
            "--index",
            "fix.vehicle_id",
        ];
        await db.ExecuteAsync((await CommandRunner.RunOnceAsync(["schema", .. options])).Expect(0).Out);
        var answers = Workload.Tagged.WriteFile(ingest.Folder.PathOf("a.bin"), 5000);

        var load = (
            await ingest.RunAsync(["load", ingest.Folder.PathOf("a.bin"), "--batch-size", "32KiB", .. options])
        ).Expect(0);

        await using var connection = await db.Database.ConnectAsync(default);
        await answers.VerifyAsync(connection, "tagged");
        Assert.DoesNotMatch("Added|Indexed", load.Error);
        Assert.Empty(await db.RowsAsync("table tagged.fix__default"));
    }

    [Fact]
    public async Task Existing_table_becomes_partitioned_as_the_docs_show()
    {
        await using var db = await TestDatabase.CreateAsync();
        await using var ingest = new CommandRunner(db.Url);
        string[] load = ["load", ingest.Folder.PathOf("logs"), "--layout", Workload.Fixed.LayoutPath];
        ingest.Folder.Write("logs/a.bin", Workload.Fixed.Generate(10).Bytes);
        (await ingest.RunAsync(load)).Expect(0);
        ingest.Folder.Write("logs/b.bin", Workload.Fixed.Generate(10, seed: 2).Bytes);
        (await ingest.RunAsync([.. load, "--partition-by", "taken_at"])).Expect(2);

        await db.ExecuteAsync(DocumentedSql.In("reference/tables.md").Single());

        (await ingest.RunAsync([.. load, "--partition-by", "taken_at"])).Expect(0);
        Assert.Equal(20, await db.ScalarAsync<long>("select count(*) from fixed.readings"));
    }

    [Fact]
    public async Task Table_keeps_its_interval_when_a_later_load_names_none()
    {
        await using var database = await TestDatabase.CreateAsync();
        await using var ingest = new CommandRunner(database.Url);
        var layout = ingest.Folder.Write(
            "days.ksy",
            "meta: {id: days}\nseq: [{id: all, type: day, repeat: eos}]\n"
                + "types: {day: {seq: [{id: at, type: u2be, -as: timestamp, -unit: day}]}}"
        );
        string[] options = ["--layout", layout, "--partition-by", "at"];

        // Days 20,480 and 20,520 since 1970 lie in January and March 2026.
        (
            await ingest.RunAsync([
                "load",
                ingest.Folder.Write("a.bin", [0x50, 0x00]),
                .. options,
                "--partition-interval",
                "day",
            ])
        ).Expect(0);
        (await ingest.RunAsync(["load", ingest.Folder.Write("b.bin", [0x50, 0x28]), .. options])).Expect(0);

        Assert.Equal(
            ["days.all__2026_01_27", "days.all__2026_03_08"],
            await database.RowsAsync("select tableoid::regclass::text from days.all order by at")
        );
    }

    [Fact]
    public async Task Expired_rows_are_gone_after_a_load_and_their_file_is_not_loaded_again()
    {
        await using var db = await TestDatabase.CreateAsync();
        await using var ingest = new CommandRunner(db.Url);
        string[] load =
        [
            "load",
            ingest.Folder.Write("a.bin", Workload.Fixed.Generate(10).Bytes),
            "--layout",
            Workload.Fixed.LayoutPath,
            "--partition-by",
            "taken_at",
            "--retention",
            "1d",
        ];

        (await ingest.RunAsync(load)).Expect(0);
        (await ingest.RunAsync(load)).Expect(0);

        Assert.Equal(
            ["0|10"],
            await db.RowsAsync("select (select count(*) from fixed.readings), sum(records_loaded) from ingest.sources")
        );
    }
}
