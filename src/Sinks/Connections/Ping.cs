namespace Ingest.Sinks.Connections;

internal static class Ping
{
    private const int TimeoutSeconds = 10;

    /// <summary>Fails as other work would if the server is gone or does not answer.</summary>
    public static async Task PingAsync(this Database database, CancellationToken cancellation)
    {
        await using var connection = await database.ConnectAsync(cancellation);
        await using var command = connection.CreateCommand("SELECT 1", []);
        command.CommandTimeout = TimeoutSeconds;
        await command.ExecuteNonQueryAsync(cancellation);
    }
}
