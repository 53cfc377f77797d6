using Ingest.Sinks.Statements;

namespace Ingest.Sinks.Connections;

/// <summary>Checks that a database answers.</summary>
internal static class Ping
{
    private const int TimeoutSeconds = 10;

    /// <summary>Fails as other work would if the server is gone or does not answer.</summary>
    public static async Task PingAsync(this Database database, CancellationToken cancellation)
    {
        await using var connection = await database.ConnectAsync(cancellation);

        // The first array makes Npgsql build its tables of types, which a load gets done here, beside other work.
        await using var command = connection.CreateCommand("SELECT $1", [(long[])[1]]);
        command.CommandTimeout = TimeoutSeconds;
        await command.ExecuteNonQueryAsync(cancellation);
    }
}
