using System.Buffers.Binary;
using System.Text.RegularExpressions;

namespace Ingest.Tests.Sources.Kafka;

/// <summary>
/// A broker, a database and workers for one test. Its layout's records are numbers, which show at a glance what is
/// missing or doubled.
/// </summary>
internal sealed class KafkaScene : IAsyncDisposable
{
    private const string Layout = """
        meta: {id: counter, endian: be}
        seq:
          - {id: magic, contents: CNT}
          - {id: ticks, type: tick, repeat: eos}
        types:
          tick:
            seq:
              - {id: sync, contents: [0xaa]}
              - {id: number, type: s4, valid: {min: 0}}
        """;

    private KafkaScene(TestBroker broker, TestDatabase database)
    {
        Broker = broker;
        Database = database;
        Ingest = new CommandRunner(database.Url);
        LayoutPath = Ingest.Folder.Write("counter.ksy", Layout);
        Ingest.Variables["INGEST_KAFKA"] = broker.Brokers;
        Ingest.Variables["INGEST_GROUP"] = Group;
        Ingest.Variables["INGEST_KAFKA_OPTION_SESSION_TIMEOUT_MS"] = $"{broker.SessionMilliseconds}";
        Ingest.Variables["INGEST_KAFKA_OPTION_HEARTBEAT_INTERVAL_MS"] = "200";
        Ingest.Variables["INGEST_KAFKA_OPTION_TOPIC_METADATA_REFRESH_INTERVAL_MS"] = "1000";
    }

    public TestBroker Broker { get; }

    public TestDatabase Database { get; }

    public CommandRunner Ingest { get; }

    public string LayoutPath { get; }

    public string Group => $"{Broker.Prefix}.group";

    public static async Task<KafkaScene> CreateAsync(TestBroker? broker = null, TestServer? server = null) =>
        new(broker ?? TestBroker.Start(), await TestDatabase.CreateAsync(server));

    public static byte[] Tick(int number)
    {
        byte[] record = [0xaa, 0, 0, 0, 0];
        BinaryPrimitives.WriteInt32BigEndian(record.AsSpan(1), number);
        return record;
    }

    /// <summary>The records from <paramref name="first"/> up to <paramref name="end"/>, one a message.</summary>
    public static IEnumerable<byte[]> Ticks(int first, int end) => Enumerable.Range(first, end - first).Select(Tick);

    public static int CountIn(string log, string words) => Regex.Count(log, Regex.Escape(words));

    /// <summary>Starts a worker, in this process, for messages of bare records.</summary>
    public RunningCommand Run(string topic, params string[] flags) =>
        Ingest.Start(["run", "--layout", LayoutPath, "--type", "tick", "--topic", topic, .. flags]);

    public void UseConsumerProtocol()
    {
        Ingest.Variables["INGEST_KAFKA_OPTION_GROUP_PROTOCOL"] = "consumer";
        Ingest.Variables["INGEST_KAFKA_OPTION_SESSION_TIMEOUT_MS"] = null;
        Ingest.Variables["INGEST_KAFKA_OPTION_HEARTBEAT_INTERVAL_MS"] = null;
    }

    /// <summary>Loads until the table holds each number below <paramref name="end"/> once, and stops.</summary>
    public async Task<CommandResult> LoadAsync(string topic, int end, params string[] flags)
    {
        var worker = Run(topic, flags);
        await ExpectTicksAsync(worker, Enumerable.Range(0, end));
        return (await worker.StopAsync()).Expect(0);
    }

    /// <summary>
    /// Waits until the table holds all these numbers, and then checks that it holds each once, and no other.
    /// </summary>
    public async Task ExpectTicksAsync(RunningCommand worker, IEnumerable<int> numbers)
    {
        List<string> expected = [.. numbers.Select(number => $"{number}")];
        await worker.WaitUntilAsync(async () => !expected.Except(await TicksAsync()).Any(), $"{expected.Count} ticks");
        Assert.Equal(expected, await TicksAsync());
    }

    public Task<List<string>> TicksAsync() => RowsOnceThereAsync("select number from counter.ticks order by 1");

    public Task WaitForAsync(RunningCommand worker, string sql, params string[] rows) =>
        worker.WaitUntilAsync(
            async () => (await RowsOnceThereAsync(sql)).SequenceEqual(rows),
            $"'{string.Join("; ", rows)}' from: {sql}"
        );

    public async ValueTask DisposeAsync()
    {
        await Ingest.DisposeAsync();
        await Database.DisposeAsync();
        Broker.Dispose();
    }

    private async Task<List<string>> RowsOnceThereAsync(string sql)
    {
        try
        {
            return await Database.RowsAsync(sql);
        }
        catch (Npgsql.PostgresException early) when (early.SqlState == Npgsql.PostgresErrorCodes.UndefinedTable)
        {
            return [];
        }
    }
}
