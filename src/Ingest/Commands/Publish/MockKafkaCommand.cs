using Ingest.Basics;
using Ingest.Sources.Kafka.Trial;

namespace Ingest.Commands.Publish;

internal static class MockKafkaCommand
{
    public static IngestCommand Create() =>
        new("mock-kafka", "Run a mock Kafka broker on this machine, to try Ingest without a cluster.", RunAsync)
        {
            Details =
                "It prints the address to give to --kafka, and serves until you stop it. This is librdkafka's mock "
                + "cluster. It creates a topic with four partitions on first use, and keeps the last 5 MiB of each "
                + "partition in memory.",
            Examples = ["ingest mock-kafka"],
        };

    private static async Task<ExitCode> RunAsync(CommandContext context)
    {
        var stopping = context.Stopping;
        using var cluster = new MockCluster();
        context.Out.WriteLine(cluster.Brokers);
        await context.Out.FlushAsync(CancellationToken.None);
        context.Notify("The mock broker is running. Stop it with Ctrl+C.");
        await Task.Delay(Timeout.InfiniteTimeSpan, context.Time, stopping)
            .ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        return ExitCode.Done;
    }
}
