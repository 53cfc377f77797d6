using Ingest.Sinks.Connections;
using Ingest.Sinks.Connections.Configuration;
using Ingest.Sinks.Statements;

namespace Ingest.TestSupport;

/// <summary>An empty database for one test.</summary>
internal sealed class TestDatabase : IAsyncDisposable
{
    private static int _count;

    private readonly bool _isOnSharedServer;

    private TestDatabase(TestServer server, string name, Database database, bool isOnSharedServer)
    {
        Server = server;
        Name = name;
        Database = database;
        _isOnSharedServer = isOnSharedServer;
    }

    public TestServer Server { get; }

    public string Name { get; }

    /// <summary>For <c>--db</c>. It logs in as the superuser.</summary>
    public string Url => Server.UrlOf(Name);

    public Database Database { get; }

    public static async Task<TestDatabase> CreateAsync(TestServer? ownServer = null)
    {
        var server = ownServer ?? await TestServer.Shared;
        var name = $"test_{Interlocked.Increment(ref _count)}";

        // Copying files takes a quarter of the work of the default that came with version 15.
        await server.ExecuteAsync($"CREATE DATABASE {name}{(server.MajorVersion >= 15 ? " STRATEGY file_copy" : "")}");
        return new TestDatabase(server, name, await OpenAsync(server.UrlOf(name)), ownServer is null);
    }

    /// <summary>Opens a connection string, whatever <c>PG*</c> variables the developer has set.</summary>
    public static Task<Database> OpenAsync(string connection) =>
        Database.OpenAsync(
            new DatabaseOptions { Connection = connection, Variable = _ => null },
            CancellationToken.None
        );

    /// <summary>Runs one statement with arguments, or several without.</summary>
    public Task ExecuteAsync(string sql, params object?[] arguments) =>
        RunAsync(connection => connection.ExecuteAsync(sql, arguments, CancellationToken.None));

    public Task<T?> ScalarAsync<T>(string sql, params object?[] arguments) =>
        RunAsync(connection => connection.ScalarAsync<T>(sql, arguments, CancellationToken.None));

    /// <summary>
    /// Each row as <c>psql -At</c> prints it: the server's text for each value, with <c>|</c> between, and nothing for
    /// NULL.
    /// </summary>
    public Task<List<string>> RowsAsync(string sql, params object?[] arguments) =>
        RunAsync(async connection =>
        {
            await using var command = connection.CreateCommand(sql, arguments);
            command.AllResultTypesAreUnknown = true;
            await using var reader = await command.ExecuteReaderAsync();
            var rows = new List<string>();
            while (await reader.ReadAsync())
            {
                rows.Add(string.Join('|', Enumerable.Range(0, reader.FieldCount).Select(reader.GetOrDefault<string>)));
            }

            return rows;
        });

    public async ValueTask DisposeAsync()
    {
        await Database.DisposeAsync();
        if (_isOnSharedServer)
        {
            await Server.ExecuteAsync($"DROP DATABASE {Name} WITH (FORCE)");
        }
    }

    private async Task<T> RunAsync<T>(Func<Npgsql.NpgsqlConnection, Task<T>> work)
    {
        // A test may have restarted its own server since the last call.
        if (!_isOnSharedServer)
        {
            Database.DropIdleConnections();
        }

        await using var connection = await Database.ConnectAsync(CancellationToken.None);
        return await work(connection);
    }
}
