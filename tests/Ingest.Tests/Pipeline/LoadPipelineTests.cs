using Ingest.Formats.Layouts;
using Ingest.Parsers.Decoding;
using Ingest.Parsers.Planning;
using Ingest.Parsers.Records;
using Ingest.Pipeline;
using Ingest.Sinks.Retrying;
using Ingest.Sinks.Rows;
using Ingest.Telemetry;
using Ingest.Tests.Configuring;
using Ingest.TestSupport.Workloads;
using Microsoft.Extensions.Logging.Abstractions;
using Npgsql;

namespace Ingest.Tests.Pipeline;

public sealed class LoadPipelineTests
{
    [Fact]
    public async Task Failure_of_the_last_unit_is_never_taken_for_a_finished_load()
    {
        await using var database = await TestDatabase.CreateAsync();
        var context = await OpenAsync(database);
        for (var trial = 0; trial < 200; trial++)
        {
            await using var pipeline = new LoadPipeline(context);
            var unit = new FailingUnit();
            await pipeline.SubmitAsync(unit, CancellationToken.None);

            var draining = pipeline.DrainAsync(CancellationToken.None);
            unit.MayFail.SetResult();

            await Assert.ThrowsAsync<InsufficientMemoryException>(() => draining);
        }
    }

    private static Task<PipelineContext> OpenAsync(TestDatabase database)
    {
        using var settings = new GivenSettings();
        var plan = TablePlan.Create(LayoutLoader.Load(Workload.Fixed.LayoutPath), new ReadOptions());
        return PipelineContext.OpenAsync(
            settings.Read().Chosen,
            plan,
            new RetryPolicy(database.Database),
            new PipelineTelemetry("test", plan.Tables, TimeProvider.System),
            NullLogger.Instance,
            TimeProvider.System,
            CancellationToken.None
        );
    }

    private sealed class FailingUnit : IWorkUnit
    {
        public TaskCompletionSource MayFail { get; } = new();

        public long InputBytes => 1;

        public DecodeCounts Decode(Decoders decoder, RowBatch rows)
        {
            MayFail.Task.Await();
            throw new InsufficientMemoryException();
        }

        public Task<LedgerVerdict> RecordAsync(NpgsqlConnection connection, CancellationToken cancellation) =>
            throw new InvalidOperationException("It was never decoded.");

        public void Finish(UnitOutcome outcome, RowBatch rows) => Assert.Equal(UnitOutcome.Abandoned, outcome);
    }
}
