using Ingest.Sinks.Connections;
using Ingest.Sinks.Connections.Configuration;
using Ingest.Sinks.Retrying;

namespace Ingest.Commands.Load;

/// <summary>
/// Logs in to a named server while the layout is read, as each takes a core for a while. The embedded server is
/// started only by <see cref="OpenAsync"/>, so that a wrong layout leaves no database behind.
/// </summary>
internal sealed class EarlyConnection : IAsyncDisposable
{
    private readonly DatabaseOptions _options;
    private readonly CancellationTokenSource _wanted;
    private readonly Task _loggingIn;
    private Database? _database;

    public EarlyConnection(CommandContext command)
    {
        _options = command.DatabaseOptions;
        _wanted = CancellationTokenSource.CreateLinkedTokenSource(command.Stopping);
        _loggingIn = Task.Run(LogInAsync);
    }

    /// <summary>Throws what the login did. The database stays this object's to dispose.</summary>
    public async Task<Database> OpenAsync()
    {
        await _loggingIn;
        return _database ??= await Database.OpenAsync(_options, _wanted.Token);
    }

    public async ValueTask DisposeAsync()
    {
        await _wanted.CancelAsync();
        await _loggingIn.ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        await (_database?.DisposeAsync() ?? default);
        _wanted.Dispose();
    }

    private async Task LogInAsync()
    {
        _database = Database.FindNamed(_options);
        if (_database is not null)
        {
            var once = new RetryPolicy(_database) { Wait = TimeSpan.Zero };
            await once.RunAsync(_database.PingAsync, _wanted.Token);
        }
    }
}
