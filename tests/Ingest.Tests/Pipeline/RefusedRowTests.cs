using Ingest.TestSupport.Workloads;
using static Ingest.Tests.Sources.Files.FileScenario;

namespace Ingest.Tests.Pipeline;

public sealed class RefusedRowTests
{
    private static readonly GeneratedLog Log = Workload.Fixed.Generate(3000);

    [Theory]
    [InlineData("20000")]
    [InlineData("4000000")]
    public async Task Rows_that_break_a_constraint_become_rejects_and_the_rest_loads(string batchSize)
    {
        await using var scenario = await CreateAsync();
        await scenario.CreateTablesAsync();
        await scenario.Database.ExecuteAsync(
            "alter table logs.readings add constraint not_round check (sequence % 1000 <> 0)"
        );
        scenario.Write("a", Log.Bytes);

        (await scenario.LoadAsync("a", "--batch-size", batchSize)).Expect(1);

        Assert.Equal(
            [$"{Log.Boundaries[0]}|40|t", $"{Log.Boundaries[1000]}|40|t", $"{Log.Boundaries[2000]}|40|t"],
            await scenario.Database.RowsAsync(
                "select start_offset, byte_count, reason like '%not_round%' from ingest.rejects order by 1"
            )
        );
        Assert.Equal(
            ["loaded|2997|120"],
            await scenario.Database.RowsAsync("select state, records_loaded, bytes_rejected from ingest.sources")
        );
        Assert.Equal(2997, await scenario.CountAsync("logs.readings"));
    }

    [Fact]
    public async Task Refused_header_row_becomes_a_reject_and_the_records_load()
    {
        await using var scenario = await CreateAsync();
        await scenario.CreateTablesAsync();
        await scenario.Database.ExecuteAsync("alter table logs.header add check (version > 3)");
        scenario.Write("a", Log.Bytes);

        (await scenario.LoadAsync("a")).Expect(1);

        Assert.Equal(
            Workload.Fixed.Header,
            await scenario.Database.ScalarAsync<byte[]>("select data from ingest.rejects")
        );
        Assert.Equal(["a loaded 3000"], await scenario.SourcesAsync());
    }
}
