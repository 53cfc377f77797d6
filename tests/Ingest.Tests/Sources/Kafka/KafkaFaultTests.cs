using Ingest.TestSupport.Workloads;

namespace Ingest.Tests.Sources.Kafka;

/// <summary>
/// Real worker processes under faults that a seed picks. <c>INGEST_TEST_FAULTS</c> makes the run longer, and
/// <c>INGEST_TEST_SEED</c> repeats its choices. Real brokers are not stopped.
/// </summary>
public sealed class KafkaFaultTests(ITestOutputHelper output)
{
    private const int BrokerCount = 3;
    private const int MaxWorkers = 3;
    private const int MessagesPerFault = 2000;

    private enum Fault
    {
        KillWorker,
        FreezeWorker,
        AddWorker,
        RemoveWorker,
        StopBroker,
        MoveLeader,
        CrashDatabase,
        CutConnections,
    }

    [Fact]
    public async Task Every_message_is_stored_once_whatever_fails()
    {
        var (messageCount, random) = Seed();
        var log = Workload.Tagged.Generate(messageCount, random.Next());

        // The mock drops what a partition holds beyond 5 MiB.
        var partitionCount = Math.Max(6, log.Bytes.Length >> 21);
        var traffic = new Traffic(messageCount, partitionCount, index => log.Record(index).ToArray());
        await using var server = await TestServer.StartAsync();
        await using var scene = await KafkaScene.CreateAsync(TestBroker.Start(BrokerCount), server);

        await LoadUnderFaultsAsync(scene, traffic, random, "--layout", Workload.Tagged.LayoutPath, "--type", "frame");

        await using var connection = await scene.Database.Database.ConnectAsync(CancellationToken.None);
        await log.Answers.VerifyAsync(connection, "tagged");
        Assert.Equal(
            [$"{log.RecordCount}|{log.RecordCount}"],
            await scene.Database.RowsAsync(
                """
                select count(*), count(distinct (_source_id, _offset))
                from (select _source_id, _offset from tagged.fix union all select _source_id, _offset from tagged.metric
                      union all select _source_id, _offset from tagged.message) stored
                """
            )
        );
    }

    [Fact]
    public async Task Carried_state_gives_every_sample_its_time_whatever_fails()
    {
        // It divides each share that is sent, so every message of a log is dealt to the same partition.
        const int PartitionCount = 5;
        var (messageCount, random) = Seed();
        var logs = Enumerable
            .Range(0, PartitionCount)
            .Select(day => new ProbeLog(messageCount / PartitionCount, random.Next(), day))
            .ToList();
        byte[] MessageAt(int index) => logs[index % PartitionCount].Message(index / PartitionCount);
        var traffic = new Traffic(messageCount, PartitionCount, MessageAt);
        await using var server = await TestServer.StartAsync();
        await using var scene = await KafkaScene.CreateAsync(TestBroker.Start(BrokerCount), server);
        var layout = scene.Ingest.Folder.Write("probe.ksy", ProbeLog.Layout);

        await LoadUnderFaultsAsync(scene, traffic, random, "--layout", layout, "--carry-state");

        await ProbeLog.VerifyAsync(scene.Database, "probe", logs.SelectMany(log => log.Samples()));
        Assert.Equal(PartitionCount, (await scene.Database.RowsAsync("select from ingest.source_contexts")).Count);
    }

    private (int MessageCount, Random Random) Seed()
    {
        var seed = Number("INGEST_TEST_SEED") ?? Random.Shared.Next();
        var faultCount = Number("INGEST_TEST_FAULTS") ?? Enum.GetValues<Fault>().Length;
        output.WriteLine($"INGEST_TEST_SEED={seed} INGEST_TEST_FAULTS={faultCount}");
        return (faultCount * MessagesPerFault, new Random(seed));
    }

    private async Task LoadUnderFaultsAsync(KafkaScene scene, Traffic traffic, Random random, params string[] flags)
    {
        var (messageCount, partitionCount, messageAt) = traffic;
        var server = scene.Database.Server;

        // Processes that we start inherit the mock's sockets, so a stopped broker's connections go silent instead of
        // closing.
        scene.Ingest.Variables["INGEST_KAFKA_OPTION_SOCKET_TIMEOUT_MS"] = "3000";
        scene.Ingest.Variables["INGEST_KAFKA_OPTION_MAX_POLL_INTERVAL_MS"] = "10000";

        var topic = await scene.Broker.CreateTopicAsync(partitionCount);
        List<RunningCommand> workers = [StartWorker(), StartWorker()];
        await workers[0].WaitForLogAsync("Joining");

        var faults = Enumerable
            .Range(0, messageCount / MessagesPerFault)
            .Select(index => (Fault)(index % Enum.GetValues<Fault>().Length))
            .ToArray();
        random.Shuffle(faults);
        foreach (var (index, fault) in faults.Index())
        {
            // Each fault strikes while its share of the messages is on the way, and the next waits for signs of life.
            var storedBefore = await CountStoredAsync();
            var sending = SendSlowlyAsync(index * MessagesPerFault);
            await WaitAsync(
                async () => await CountStoredAsync() > storedBefore,
                $"progress before fault {index}, {fault}"
            );
            output.WriteLine($"{DateTime.UtcNow:HH:mm:ss} {fault}, with over {storedBefore} messages stored");
            await StrikeAsync(fault);
            await sending;
        }

        await WaitAsync(async () => await CountStoredAsync() >= messageCount, "all the messages");
        await WaitAsync(
            () => Task.FromResult(scene.Broker.CommittedIn(topic, scene.Group) == messageCount),
            "the group's offsets"
        );
        Assert.All(await Task.WhenAll(workers.Select(worker => worker.StopAsync())), result => result.Expect(0));
        Assert.Equal(
            [$"{partitionCount}|0|0"],
            await scene.Database.RowsAsync(
                """
                select (select count(*) from ingest.source_ranges), (select count(*) from ingest.rejects),
                       (select count(*) from ingest.lost_offsets)
                """
            )
        );

        RunningCommand StartWorker() =>
            scene.Ingest.StartProcess([
                "run",
                "--topic",
                topic,
                "--batch-size",
                "16KiB",
                "--connections",
                "3",
                .. flags,
            ]);

        Task<long> CountStoredAsync() =>
            scene.Database.ScalarAsync<long>("select coalesce(sum(records_loaded), 0)::bigint from ingest.sources");

        Task WaitAsync(Func<Task<bool>> condition, string what) =>
            Eventually.HoldsAsync(condition, () => $"{what}. The workers say:\n{JoinLogs()}");

        string JoinLogs() => string.Join("\n--\n", workers.Select(worker => worker.Error));

        async Task SendSlowlyAsync(int first)
        {
            foreach (var share in Enumerable.Range(first, MessagesPerFault).Chunk(MessagesPerFault / 10))
            {
                await scene.Broker.SendAsync(topic, share.Select(messageAt));
                await Task.Delay(80);
            }
        }

        async Task StrikeAsync(Fault fault)
        {
            var victim = random.Next(workers.Count);
            var broker = random.Next(BrokerCount) + 1;
            var worker = workers[victim];
            switch (fault)
            {
                case Fault.KillWorker:
                    await worker.KillAsync();
                    workers[victim] = StartWorker();
                    break;
                case Fault.FreezeWorker:
                    // Mostly for long enough that its partitions have new owners when it wakes.
                    worker.Freeze();
                    await Task.Delay(
                        random.Next(scene.Broker.SessionMilliseconds, 3 * scene.Broker.SessionMilliseconds)
                    );
                    worker.Thaw();
                    break;
                case Fault.AddWorker when workers.Count < MaxWorkers:
                    workers.Add(StartWorker());
                    break;
                case Fault.AddWorker or Fault.RemoveWorker:
                    await worker.WaitForLogAsync("Joining");
                    (await worker.StopAsync()).Expect(0);
                    workers.RemoveAt(victim);
                    if (workers.Count == 0)
                    {
                        workers.Add(StartWorker());
                    }

                    break;
                case Fault.StopBroker:
                    scene.Broker.Mock?.StopBroker(broker);
                    await Task.Delay(random.Next(200, 2500));
                    scene.Broker.Mock?.StartBroker(broker);
                    break;
                case Fault.MoveLeader:
                    scene.Broker.Mock?.MoveLeader(topic, random.Next(partitionCount), broker);
                    break;
                case Fault.CrashDatabase:
                    await server.CrashAsync();
                    await Task.Delay(random.Next(1000));
                    await server.ResumeAsync();
                    break;
                case Fault.CutConnections:
                    await server.CutConnectionsAsync();
                    break;
            }
        }
    }

    private static int? Number(string variable) =>
        int.TryParse(Environment.GetEnvironmentVariable(variable), out var number) ? number : null;

    /// <summary>Messages of one record each.</summary>
    private sealed record Traffic(int MessageCount, int PartitionCount, Func<int, byte[]> MessageAt);
}
