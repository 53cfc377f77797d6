using Ingest.Sinks.Connections;
using Ingest.Sinks.Connections.Configuration;
using Ingest.Sinks.Statements;
using Ingest.TestSupport.Workloads;
using Npgsql;

namespace Ingest.Tests.EndToEnd.Upgrading;

/// <summary>One database, on a server or in an embedded folder, with the last release's command and today's.</summary>
internal sealed class UpgradeScene : IAsyncDisposable
{
    private readonly TestDatabase? _onServer;
    private readonly CommandRunner _old;
    private readonly CommandRunner _new;
    private Database _database = null!;

    private UpgradeScene(TestDatabase? onServer, string oldProgram)
    {
        _onServer = onServer;
        _old = new CommandRunner(onServer?.Url) { Program = oldProgram };
        _new = new CommandRunner(onServer?.Url);
        _old.Variables["INGEST_DATA_DIR"] = _new.Variables["INGEST_DATA_DIR"] = onServer is null ? DataFolder : null;
    }

    private string DataFolder => PathOf("data");

    public static async Task<UpgradeScene> CreateAsync(bool isEmbedded)
    {
        var scene = new UpgradeScene(isEmbedded ? null : await TestDatabase.CreateAsync(), await Release.Last.Program);

        // The release makes the embedded folder itself.
        await scene.OldAsync(0, "sql", "select 1");
        await scene.JoinAsync();
        return scene;
    }

    public string PathOf(string name) => _old.Folder.PathOf(name);

    public string Write(string name, ReadOnlySpan<byte> bytes) => _old.Folder.Write(name, bytes);

    public string Write(string name, string text) => _old.Folder.Write(name, text);

    public async Task<CommandResult> OldAsync(int exitCode, params string[] arguments) =>
        (await _old.RunProcessAsync(arguments)).Expect(exitCode);

    public async Task<CommandResult> NewAsync(int exitCode, params string[] arguments) =>
        (await _new.RunAsync(arguments)).Expect(exitCode);

    public RunningCommand StartOld(params string[] arguments) => _old.StartProcess(arguments);

    public RunningCommand StartNew(params string[] arguments) => _new.Start(arguments);

    /// <summary>Lets an embedded server stop, so that today's command opens the folder from cold.</summary>
    public async Task<CommandResult> UpgradeAsync()
    {
        await _database.DisposeAsync();
        var status = await _new.RunAsync("status");
        await JoinAsync();
        return status.Expect(0);
    }

    public ValueTask<NpgsqlConnection> ConnectAsync() => _database.ConnectAsync(CancellationToken.None);

    /// <summary>The rows of a query with one column of text.</summary>
    public async Task<List<string>> RowsAsync(string sql)
    {
        await using var connection = await ConnectAsync();
        return await connection.QueryAsync(sql, [], row => row.GetString(0), CancellationToken.None);
    }

    public async Task<long> NumberAsync(string sql) => long.Parse((await RowsAsync($"select ({sql})::text")).Single());

    /// <summary>Each source of a schema as <c>name state records</c>.</summary>
    public async Task<IEnumerable<string>> SourcesAsync(string schema) =>
        (
            await RowsAsync(
                $"""
                select concat_ws(' ', regexp_replace(name, '.*/', ''), state, records_loaded)
                from ingest.sources where schema_name = '{schema}'
                """
            )
        ).Order(StringComparer.Ordinal);

    public async Task VerifyAsync(string schema, params IEnumerable<GeneratedLog> logs)
    {
        await using var connection = await ConnectAsync();
        await Answers.Combine(logs.Select(log => log.Answers)).VerifyAsync(connection, schema);
    }

    public async ValueTask DisposeAsync()
    {
        await _new.DisposeAsync();
        await _database.DisposeAsync();
        await _old.DisposeAsync();
        await (_onServer?.DisposeAsync() ?? ValueTask.CompletedTask);
    }

    private async Task JoinAsync() =>
        _database = await Database.OpenAsync(
            new DatabaseOptions
            {
                Connection = _onServer?.Url,
                DataDirectory = DataFolder,
                Variable = _new.Variables.GetValueOrDefault,
            },
            CancellationToken.None
        );
}
