using System.Diagnostics;
using Confluent.Kafka;
using Ingest.Benchmarks.Harness;
using Ingest.Sources.Kafka.Client;
using Ingest.Sources.Kafka.Trial;
using Ingest.TestSupport.Workloads;

namespace Ingest.Benchmarks.Scenarios;

/// <summary>
/// A backlog of one record a message, on a mock cluster in this process. Each side has the same client settings, and is
/// timed from its assignment to its last message, which leaves out the group's own delays.
/// </summary>
internal static class KafkaScenarios
{
    private const string Topic = "backlog";

    /// <summary>Few enough to fit the 5 MiB that a mock partition keeps.</summary>
    private const int MessagesPerPartition = 50_000;

    public static async Task<Result[]> BesideBareConsumerAsync(Bench bench, Workload workload)
    {
        var log = workload.Generate(Math.Max(bench.Options.RecordCount / 3, 1));
        using var cluster = new MockCluster();
        Fill(cluster, log, MessagesPerPartition);

        var seconds = await bench.AlternateAsync(
            async () => (await LoadAsync(bench, workload, cluster, log)).Seconds,
            () => Task.Run(() => Drop(cluster, log.RecordCount))
        );
        return
        [
            new(
                workload.Name,
                Side.Rate("Kafka to PostgreSQL", log.RecordCount, seconds[0]),
                Side.Rate("a bare consumer", log.RecordCount, seconds[1]),
                Target.AtLeast(0.7, 0.9)
            ),
        ];
    }

    /// <summary>
    /// Ten times the partitions, each as full, should take about ten times as long or less, in the same memory.
    /// </summary>
    public static async Task<Result[]> PartitionGrowthAsync(Bench bench, Workload workload)
    {
        var fewCount = Math.Clamp(bench.Options.RecordCount / 150_000, 1, 100);
        var messagesEach = Math.Max(bench.Options.RecordCount / 3 / (10 * fewCount), 1);
        var (manyLog, fewLog) = (
            workload.Generate(10 * fewCount * messagesEach),
            workload.Generate(fewCount * messagesEach)
        );
        using MockCluster many = new(),
            few = new();
        Fill(many, manyLog, messagesEach);
        Fill(few, fewLog, messagesEach);

        var peaks = new double[2];
        var seconds = await bench.AlternateAsync(
            () => MeasureAsync(0, many, manyLog),
            () => MeasureAsync(1, few, fewLog)
        );
        var name = $"{10 * fewCount:N0} partitions";
        return
        [
            new(
                workload.Name,
                Side.Seconds(name, seconds[0]),
                Side.Seconds("a tenth of them", seconds[1]),
                Target.AtMost(11, 10)
            ),
            new(
                workload.Name,
                new Side($"peak memory, {name}", peaks[0], "MB"),
                new Side("a tenth of them", peaks[1], "MB"),
                Target.AtMost(1.25, 1.1)
            ),
        ];

        async Task<double> MeasureAsync(int side, MockCluster cluster, GeneratedLog log)
        {
            var load = await LoadAsync(bench, workload, cluster, log);
            peaks[side] = Math.Max(peaks[side], load.PeakMegabytes);
            return load.Seconds;
        }
    }

    private static void Fill(MockCluster cluster, GeneratedLog log, int messagesEach)
    {
        cluster.CreateTopic(Topic, ((log.RecordCount - 1) / messagesEach) + 1);
        var settings = new ProducerConfig
        {
            BootstrapServers = cluster.Brokers,
            EnableIdempotence = true,
            EnableDeliveryReports = false,
            LingerMs = 500,
        };
        using var producer = new ProducerBuilder<Null, byte[]>(settings).SetLogHandler((_, _) => { }).Build();
        foreach (var (partition, records) in Enumerable.Range(0, log.RecordCount).Chunk(messagesEach).Index())
        {
            var target = new TopicPartition(Topic, partition);
            Array.ForEach(records, record =>
                producer.Produce(target, new Message<Null, byte[]> { Value = log.Record(record).ToArray() })
            );
            producer.Flush();
        }
    }

    private static Task<(double Seconds, double PeakMegabytes)> LoadAsync(
        Bench bench,
        Workload workload,
        MockCluster cluster,
        GeneratedLog log
    ) =>
        bench.InDatabaseAsync(workload, log.Answers, database =>
            LoadAsync(bench, database, workload, cluster, log.RecordCount)
        );

    private static async Task<(double Seconds, double PeakMegabytes)> LoadAsync(
        Bench bench,
        TestDatabase database,
        Workload workload,
        MockCluster cluster,
        int messageCount
    )
    {
        await using var ingest = bench.CreateRunner(database);
        await using var connection = await database.Database.ConnectAsync(CancellationToken.None);
        var recordType = workload == Workload.Fixed ? "reading" : "frame";
        var worker = ingest.StartProcess(
            "run",
            "--layout",
            workload.LayoutPath,
            "--type",
            recordType,
            "--kafka",
            cluster.Brokers,
            "--topic",
            Topic
        );
        await WaitAsync(() => Task.FromResult(worker.Error.Contains("Reading ")), pauseMilliseconds: 1);
        var seconds = await Bench.TimeAsync(() =>
            WaitAsync(async () => await Bench.LoadedRecordsAsync(connection) >= messageCount, pauseMilliseconds: 25)
        );
        var peak = MemoryScenarios.PeakMegabytes(worker);
        (await worker.StopAsync()).Expect(0);
        return (seconds, peak);

        async Task WaitAsync(Func<Task<bool>> condition, int pauseMilliseconds)
        {
            for (var clock = Stopwatch.StartNew(); !await condition(); await Task.Delay(pauseMilliseconds))
            {
                if (worker.HasExited || clock.Elapsed > 5 * Eventually.Deadline)
                {
                    throw new TimeoutException($"The messages did not arrive:\n{worker.Error}");
                }
            }
        }
    }

    /// <summary>
    /// The fastest consumer that Confluent.Kafka's own interface gives: no key, value, topic, timestamp or headers.
    /// </summary>
    private static double Drop(MockCluster cluster, int messageCount)
    {
        var settings = new ClientSettings(cluster.Brokers, new Dictionary<string, string>()).ForConsumer(
            $"bare-{Guid.NewGuid()}"
        );
        (
            settings["auto.offset.reset"],
            settings["enable.partition.eof"],
            settings["dotnet.consumer.consume.result.fields"]
        ) = ("earliest", "false", "none");
        var clock = new Stopwatch();
        using var consumer = new ConsumerBuilder<Ignore, Ignore>(settings)
            .SetPartitionsAssignedHandler(
                (_, partitions) =>
                {
                    clock.Start();
                    return partitions.Select(partition => new TopicPartitionOffset(partition, 0));
                }
            )
            .SetLogHandler((_, _) => { })
            .Build();
        consumer.Subscribe(Topic);
        for (var count = 0; count < messageCount; count++)
        {
            _ = consumer.Consume(Eventually.Deadline)
                ?? throw new TimeoutException($"Only {count} of {messageCount} messages arrived.");
        }

        var seconds = clock.Elapsed.TotalSeconds;
        consumer.Close();
        return seconds;
    }
}
