using System.Buffers.Binary;

namespace Ingest.Tests.EndToEnd.Storage;

/// <summary>A database, and files of eight-byte records that each hold a time and a level.</summary>
internal sealed class ReadingLog : IAsyncDisposable
{
    /// <summary>2020-09-13 12:26:40 UTC, in seconds.</summary>
    public const int FirstTime = 1_600_000_000;
    public const int Day = 86_400;

    public const string LayoutText = """
        meta: {id: meter, endian: le}
        seq: [{id: readings, type: reading, repeat: eos}]
        types:
          reading:
            seq:
              - {id: taken_at, type: u4, -as: timestamp}
              - {id: level, type: s4}
        """;

    private ReadingLog(TestDatabase database)
    {
        Db = database;
        Ingest = new CommandRunner(database.Url);
        Layout = Ingest.Folder.Write("meter.ksy", LayoutText);
    }

    public TestDatabase Db { get; }

    public CommandRunner Ingest { get; }

    public string Layout { get; }

    public static async Task<ReadingLog> CreateAsync(TestServer? ownServer = null) =>
        new(await TestDatabase.CreateAsync(ownServer));

    /// <summary>Makes the table as <c>ingest schema</c> prints it, and then runs the user's statements.</summary>
    public async Task DefineAsync(string statements, params string[] options)
    {
        var schema = (await Ingest.RunAsync(["schema", "--layout", Layout, .. options])).Expect(0).Out;
        await Db.ExecuteAsync(schema + statements);
    }

    /// <summary>Each level is taken at a second of its own.</summary>
    public string Write(string name, params IEnumerable<int> levels) =>
        Write(name, levels.Select(level => (FirstTime + level, level)));

    public string Write(string name, IEnumerable<(int Time, int Level)> readings) =>
        Ingest.Folder.Write(name, [.. readings.SelectMany(Encode)]);

    public Task<CommandResult> LoadAsync(string path, params string[] more) =>
        Ingest.RunAsync(["load", path, "--layout", Layout, .. more]);

    /// <summary>The table's rows; the ledger's records, loaded bytes and rejected bytes; and the rejects.</summary>
    public async Task<string> CountsAsync() =>
        (
            await Db.RowsAsync(
                """
                select (select count(*) from meter.readings),
                       coalesce(sum(records_loaded), 0), coalesce(sum(bytes_loaded), 0),
                       coalesce(sum(bytes_rejected), 0), (select count(*) from ingest.rejects)
                from ingest.sources
                """
            )
        )[0];

    public async ValueTask DisposeAsync()
    {
        await Ingest.DisposeAsync();
        await Db.DisposeAsync();
    }

    private static byte[] Encode((int Time, int Level) reading)
    {
        var bytes = new byte[8];
        BinaryPrimitives.WriteInt32LittleEndian(bytes, reading.Time);
        BinaryPrimitives.WriteInt32LittleEndian(bytes.AsSpan(4), reading.Level);
        return bytes;
    }
}
