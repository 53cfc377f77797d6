using System.IO.Compression;
using Ingest.TestSupport.Workloads;

namespace Ingest.Tests.Sources.Files;

/// <summary>A database, a folder, and the command that loads the one into the other.</summary>
internal sealed class FileScenario : IAsyncDisposable
{
    private readonly TempFolder _folder = new();

    private FileScenario(TestDatabase database, string layout)
    {
        Database = database;
        Layout = layout;
        Ingest = new CommandRunner(database.Url);
        Inbox = Directory.CreateDirectory(_folder.PathOf("inbox")).FullName;
        Ingest.Variables["INGEST_LISTEN"] = "off";
        Ingest.Variables["INGEST_SCHEMA"] = "logs";
        Ingest.Variables["INGEST_QUIET_TIME"] = "200ms";
        Ingest.Variables["INGEST_SCAN_INTERVAL"] = "100ms";
    }

    public TestDatabase Database { get; }

    public CommandRunner Ingest { get; }

    public string Inbox { get; }

    public string Layout { get; set; }

    public static async Task<FileScenario> CreateAsync(Workload? workload = null, TestServer? server = null) =>
        new(await TestDatabase.CreateAsync(server), (workload ?? Workload.Fixed).LayoutPath);

    public static byte[] Gzip(byte[] bytes)
    {
        using var packed = new MemoryStream();
        using (var gzip = new GZipStream(packed, CompressionLevel.Fastest))
        {
            gzip.Write(bytes);
        }

        return packed.ToArray();
    }

    public static byte[] With(byte[] bytes, int offset, byte value) =>
        [.. bytes[..offset], value, .. bytes[(offset + 1)..]];

    public static byte[] Flipped(byte[] bytes, int offset) => With(bytes, offset, (byte)(bytes[offset] ^ 1));

    public void UseLayout(string text) => Layout = _folder.Write("layout.ksy", text);

    public string PathOf(string name) => Path.GetFullPath(Path.Combine(Inbox, name));

    /// <summary>Writes in place, as most programs do.</summary>
    public string Write(string name, ReadOnlySpan<byte> bytes) =>
        Path.GetFullPath(_folder.Write(Path.Combine("inbox", name), bytes));

    public void Append(string name, ReadOnlySpan<byte> bytes) => File.AppendAllBytes(PathOf(name), bytes);

    public void Patch(string name, long offset, ReadOnlySpan<byte> bytes)
    {
        using var file = File.OpenHandle(PathOf(name), FileMode.Open, FileAccess.Write, FileShare.ReadWrite);
        RandomAccess.Write(file, bytes, offset);
    }

    public string[] LoadArguments(string name, params string[] flags) =>
        ["load", name == "-" ? name : PathOf(name), "--layout", Layout, .. flags];

    public string[] WatchArguments(params string[] flags) => ["run", "--watch", Inbox, "--layout", Layout, .. flags];

    public Task<CommandResult> LoadAsync(string name, params string[] flags) =>
        Ingest.RunAsync(LoadArguments(name, flags));

    /// <summary>Writes a file and loads it, which must succeed.</summary>
    public async Task<CommandResult> LoadAsync(string name, byte[] bytes, params string[] flags)
    {
        Write(name, bytes);
        return (await LoadAsync(name, flags)).Expect(0);
    }

    /// <summary>Makes the ledger and the tables, and no source.</summary>
    public Task CreateTablesAsync() => LoadAsync("../nothing", Array.Empty<byte>());

    public async Task<RunningCommand> WatchAsync(params string[] flags)
    {
        await CreateTablesAsync();
        return Ingest.Start(WatchArguments(flags));
    }

    public Task<long> CountAsync(string from) => Database.ScalarAsync<long>($"select count(*) from {from}");

    /// <summary>Each source as <c>name state records</c>, by name.</summary>
    public Task<List<string>> SourcesAsync() =>
        Database.RowsAsync(
            "select concat_ws(' ', replace(name, $1, ''), state, "
                + "records_loaded) collate \"C\" from ingest.sources order by 1",
            Inbox + '/'
        );

    public async Task AwaitSourcesAsync(RunningCommand worker, params string[] expected)
    {
        List<string> found = [];
        await Eventually.HoldsAsync(
            async () => (found = await SourcesAsync()).SequenceEqual(expected) || worker.HasExited,
            () =>
                $"[{string.Join(", ", expected)}], with [{string.Join(", ", found)}] found. The log says:\n"
                + $"{worker.Error}"
        );
        Assert.False(worker.HasExited, worker.Error);
    }

    public Task AwaitCountAsync(RunningCommand worker, string from, long count) =>
        worker.WaitUntilAsync(async () => await CountAsync(from) == count, $"{count} rows in {from}");

    /// <summary>Waits until the worker has seen every file that it knows stay quiet.</summary>
    public Task AwaitSettledAsync(RunningCommand worker) =>
        AwaitCountAsync(worker, "ingest.files where not is_settled", 0);

    /// <summary>The tables hold exactly these logs' records, and nothing is rejected.</summary>
    public async Task VerifyAsync(params Answers[] logs)
    {
        Assert.Empty(await Database.RowsAsync("select start_offset, byte_count, reason from ingest.rejects"));
        await using var connection = await Database.Database.ConnectAsync(CancellationToken.None);
        await Answers.Combine(logs).VerifyAsync(connection, "logs");
    }

    public async ValueTask DisposeAsync()
    {
        await Ingest.DisposeAsync();
        await Database.DisposeAsync();
        _folder.Dispose();
    }
}
