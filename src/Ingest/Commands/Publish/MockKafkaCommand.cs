using Ingest.Basics;
using Ingest.Sources.Kafka.Trial;

namespace Ingest.Commands.Publish;

internal static class MockKafkaCommand
{
    public static IngestCommand Create() =>
        new("mock-kafka", "Run a mock Kafka broker on loopback, to try Ingest without a cluster.", RunAsync)
        {
            Details =
                "It prints its address, for --kafka, and serves until it is stopped. "
                + "It is librdkafka's mock cluster: topics are made on first use, "
                + "with four partitions, and a partition keeps its last 5 MiB in memory.",
            Examples = ["ingest mock-kafka"],
        };

    private static async Task<ExitCode> RunAsync(CommandContext context)
    {
        var stopping = context.Stopping;
        using var cluster = new MockCluster();
        context.Out.WriteLine(cluster.Brokers);
        await context.Out.FlushAsync(CancellationToken.None);
        context.Notify("The mock broker is running. Stop it with Ctrl+C.");
        await Task.Delay(Timeout.Infinite, stopping).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        return ExitCode.Done;
    }
}
