using Ingest.Sinks.Retrying;
using Ingest.Telemetry;
using Microsoft.Extensions.Logging.Abstractions;

namespace Ingest.Tests.Telemetry;

public sealed class DatabaseOutageTests
{
    [Fact]
    public async Task Pipeline_that_starts_afresh_does_not_keep_the_outage_of_work_that_was_given_up()
    {
        await using var test = await TestDatabase.CreateAsync();
        var telemetry = new PipelineTelemetry("meter", [], TimeProvider.System);
        telemetry.Started();
        var earlier = new RetryPolicy(test.Database).ReportingTo(telemetry, NullLogger.Instance);
        earlier.OnOutage!(new Outage("db", new IOException("Connection refused"), 1, TimeSpan.Zero, TimeSpan.Zero));
        Assert.Equal(PipelineState.Waiting, telemetry.State);

        new RetryPolicy(test.Database).ReportingTo(telemetry, NullLogger.Instance);

        Assert.Equal(PipelineState.Running, telemetry.State);
    }
}
