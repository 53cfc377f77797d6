using Ingest.Tests.Sources.Files;
using Ingest.Tests.Sources.Kafka;

namespace Ingest.Tests.Pipeline;

/// <summary>A unit whose rows outgrow a batch is stored in several transactions, each record once.</summary>
public sealed class PortionTests
{
    private const int ImageBytes = 256 << 10;
    private const string Numbers = "select count(*), count(distinct number), min(number), max(number) from logs.frames";
    private const string MostInOneTransaction =
        "select max(bytes)::bigint from (select sum(length(image)) bytes from logs.frames group by xmin::text) each";

    private static readonly string[] SmallBatches = ["--batch-size", "1MiB"];

    [Fact]
    public async Task File_that_starts_to_inflate_halfway_loads_in_small_transactions()
    {
        await using var scenario = await CreateAsync();
        byte[] log = [.. DarkFrames.Of(0, 20_000, imageBytes: 1), .. DarkFrames.Of(20_000, 20_100, ImageBytes)];

        await scenario.LoadAsync("a", log, SmallBatches);

        Assert.Equal(["20100|20100|0|20099"], await scenario.Database.RowsAsync(Numbers));
        Assert.InRange(await scenario.Database.ScalarAsync<long>(MostInOneTransaction), 1, 4 << 20);
        Assert.Equal(["a loaded 20100"], await scenario.SourcesAsync());
        Assert.Equal(
            [$"0|{log.Length}"],
            await scenario.Database.RowsAsync("select start_offset, end_offset from ingest.source_ranges")
        );
    }

    [Fact]
    public async Task Small_files_that_share_a_unit_each_end_as_loaded()
    {
        await using var scenario = await CreateAsync();
        for (var file = 0; file < 10; file++)
        {
            scenario.Write($"{file}", DarkFrames.Of(7 * file, 7 * (file + 1), ImageBytes));
        }

        (await scenario.LoadAsync("", SmallBatches)).Expect(0);

        Assert.Equal(["70|70|0|69"], await scenario.Database.RowsAsync(Numbers));
        Assert.InRange(await scenario.Database.ScalarAsync<long>(MostInOneTransaction), 1, 4 << 20);
        Assert.Equal(Enumerable.Range(0, 10).Select(file => $"{file} loaded 7"), await scenario.SourcesAsync());
    }

    [Fact]
    public async Task Load_that_fails_between_portions_is_finished_by_the_next()
    {
        await using var scenario = await CreateAsync();
        await scenario.CreateTablesAsync();
        await scenario.Database.ExecuteAsync(
            "alter table ingest.source_entries add constraint halfway check (records_loaded <= 30)"
        );
        scenario.Write("a", DarkFrames.Of(0, 60, ImageBytes));

        Assert.NotEqual(0, (await scenario.LoadAsync("a", SmallBatches)).ExitCode);
        Assert.InRange(await scenario.CountAsync("logs.frames"), 1, 30);
        Assert.Equal(["loading"], await scenario.Database.RowsAsync("select state from ingest.sources"));
        await scenario.Database.ExecuteAsync("alter table ingest.source_entries drop constraint halfway");
        (await scenario.LoadAsync("a", SmallBatches)).Expect(0);

        Assert.Equal(["60|60|0|59"], await scenario.Database.RowsAsync(Numbers));
        Assert.Equal(["a loaded 60"], await scenario.SourcesAsync());
    }

    [Fact]
    public async Task Refused_records_and_a_cut_end_are_rejected_once_and_the_end_loads_when_it_has_grown()
    {
        await using var scenario = await CreateAsync();
        await scenario.CreateTablesAsync();
        await scenario.Database.ExecuteAsync("alter table logs.frames add check (number % 10 <> 3)");
        var log = DarkFrames.Of(0, 60, ImageBytes);
        scenario.Write("a", log.AsSpan(..^5));

        (await scenario.LoadAsync("a", SmallBatches)).Expect(1);
        Assert.Equal(7, await scenario.CountAsync("ingest.rejects"));
        scenario.Append("a", log.AsSpan(^5..));
        await scenario.LoadAsync("a", SmallBatches);

        Assert.Equal(["54|54|0|59"], await scenario.Database.RowsAsync(Numbers));
        Assert.Equal(6, await scenario.CountAsync("ingest.rejects"));
        Assert.Equal(["a loaded 54"], await scenario.SourcesAsync());
    }

    [Fact]
    public async Task Messages_of_several_partitions_are_stored_once_each()
    {
        await using var scene = await KafkaScene.CreateAsync();
        var layout = scene.Ingest.Folder.Write("camera.ksy", DarkFrames.Layout);
        var topic = await scene.Broker.CreateTopicAsync(partitionCount: 3);
        var messages = Enumerable.Range(0, 90).Select(number => DarkFrames.Of(number, number + 1, ImageBytes));
        await scene.Broker.SendAsync(topic, messages);

        var worker = scene.Ingest.Start([
            "run",
            "--layout",
            layout,
            "--schema",
            "logs",
            "--topic",
            topic,
            .. SmallBatches,
        ]);
        await scene.WaitForAsync(worker, "select sum(next_offset), sum(messages) from ingest.partitions", "90|90");
        (await worker.StopAsync()).Expect(0);

        Assert.Equal(["90|90|0|89"], await scene.Database.RowsAsync(Numbers));
        Assert.InRange(await scene.Database.ScalarAsync<long>(MostInOneTransaction), 1, 4 << 20);
        Assert.Equal(90, scene.Broker.CommittedIn(topic, scene.Group));
    }

    private static async Task<FileScenario> CreateAsync()
    {
        var scenario = await FileScenario.CreateAsync();
        scenario.UseLayout(DarkFrames.Layout);
        return scenario;
    }
}
