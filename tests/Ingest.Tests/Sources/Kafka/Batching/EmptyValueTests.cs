using static Ingest.Tests.Sources.Kafka.KafkaScene;

namespace Ingest.Tests.Sources.Kafka.Batching;

public sealed class EmptyValueTests
{
    private const string Valve = "types: {valve: {-protobuf: [{id: flow, number: 1, type: int32}]}}";
    private const string Records = "{id: valves, type: valve, repeat: eos}";
    private const string Counts = "select next_offset, tombstones from ingest.partitions";

    [Theory]
    [InlineData($"seq: [{Records}]\n{Valve}", "", "select _offset, flow from plant.valves", "0|0")]
    [InlineData(
        $"seq: [{{id: version, type: u1}}, {Records}]\n{Valve}",
        "07",
        "select _position, flow from plant.valves",
        "1|0"
    )]
    [InlineData("seq: [{id: body, size-eos: true}]", "", "select _offset, length(body) from plant.plant", "0|0")]
    public async Task Record_that_takes_no_bytes_is_a_row_and_only_null_is_a_tombstone(
        string layout,
        string value,
        string query,
        string row
    )
    {
        await using var scene = await CreateAsync();

        var worker = await StartAsync(scene, layout, Convert.FromHexString(value), null);

        await scene.WaitForAsync(worker, Counts, "2|1");
        Assert.Equal([row], await scene.Database.RowsAsync(query));
        Assert.Empty(await scene.Database.RowsAsync("select * from ingest.rejects"));
    }

    [Theory]
    [InlineData($"seq: [{{id: magic, contents: V}}, {Records}]\n{Valve}")]
    [InlineData("seq: [{id: flow, type: u1}]")]
    public async Task Empty_value_is_rejected_where_the_layout_needs_bytes(string layout)
    {
        await using var scene = await CreateAsync();

        var worker = await StartAsync(scene, layout, [], null);

        await scene.WaitForAsync(worker, Counts, "2|1");
        Assert.Equal(["0|0"], await scene.Database.RowsAsync("select start_offset, byte_count from ingest.rejects"));
    }

    [Fact]
    public async Task Row_of_an_empty_value_can_be_refused_and_replayed()
    {
        await using var scene = await CreateAsync();
        var worker = await StartAsync(scene, $"seq: [{Records}]\n{Valve}", [0x08, 5]);
        await scene.WaitForAsync(worker, Counts, "1|0");
        await scene.Database.ExecuteAsync("alter table plant.valves add constraint flowing check (flow > 0)");

        await scene.Broker.SendAsync($"{scene.Broker.Prefix}.events", [], [0x08, 6]);

        await scene.WaitForAsync(worker, Counts, "3|0");
        Assert.Equal(["1"], await scene.Database.RowsAsync("select start_offset from ingest.rejects"));
        await scene.Database.ExecuteAsync("alter table plant.valves drop constraint flowing");
        (await scene.Ingest.RunAsync("replay", "--layout", scene.Ingest.Folder.PathOf("plant.ksy"))).Expect(0);
        Assert.Equal(["5", "0", "6"], await scene.Database.RowsAsync("select flow from plant.valves order by _offset"));
    }

    private static async Task<RunningCommand> StartAsync(KafkaScene scene, string layout, params byte[]?[] values)
    {
        var topic = await scene.Broker.CreateTopicAsync();
        await scene.Broker.SendAsync(topic, values);
        var path = scene.Ingest.Folder.Write("plant.ksy", $"meta: {{id: plant}}\n{layout}");
        return scene.Ingest.Start("run", "--layout", path, "--topic", topic);
    }
}
