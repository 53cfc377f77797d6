using Ingest.Sinks.Connections;

namespace Ingest.Pipeline;

/// <summary>
/// Renews a worker's lease for as long as it lives. On an idle worker, this is also what notices an outage.
/// </summary>
internal sealed class LeaseKeeper : IAsyncDisposable
{
    private const int RenewalsPerLease = 5;

    private static readonly TimeSpan EndTimeout = TimeSpan.FromSeconds(1);

    private readonly Destination _destination;
    private readonly Database _database;
    private readonly TimeProvider _time;
    private readonly CancellationTokenSource _stop = new();
    private readonly Task _renewing;

    public LeaseKeeper(Destination destination, Database database, TimeProvider time, Action<Exception> onFailure)
    {
        _destination = destination;
        _database = database;
        _time = time;
        _renewing = RenewAsync(onFailure);
    }

    /// <summary>If the server cannot be told, the lease runs out by itself.</summary>
    public async ValueTask DisposeAsync()
    {
        _ = _stop.CancelAsync();
        using var timeout = new CancellationTokenSource(EndTimeout, _time);
        await EndAsync(timeout.Token).WaitAsync(timeout.Token).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
    }

    private async Task RenewAsync(Action<Exception> onFailure)
    {
        try
        {
            while (true)
            {
                await Task.Delay(_destination.Lease.Duration / RenewalsPerLease, _time, _stop.Token);
                await _destination.RunAsync(_destination.Lease.RenewAsync, _stop.Token);
            }
        }
        catch (Exception failure)
        {
            if (!_stop.IsCancellationRequested)
            {
                onFailure(failure);
            }
        }
    }

    private async Task EndAsync(CancellationToken cancellation)
    {
        await _renewing;
        await using var connection = await _database.ConnectAsync(cancellation);
        await _destination.Lease.EndAsync(connection, cancellation);
    }
}
