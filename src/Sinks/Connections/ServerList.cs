using System.Runtime.ExceptionServices;
using Ingest.Sinks.Connections.Configuration;
using Ingest.Sinks.Errors;
using Npgsql;

namespace Ingest.Sinks.Connections;

/// <summary>
/// Finds a server that will do, among those that a connection lists. Npgsql's own list cannot tell a host's name from
/// its address, nor check the kind of a single server.
/// </summary>
internal sealed class ServerList : IAsyncDisposable
{
    private const int UsualRecheckSeconds = 10;

    private readonly ConnectionSettings _settings;
    private readonly TimeProvider _time;
    private readonly ServerPool[] _pools;

    /// <summary>Each server once for each pass.</summary>
    private readonly Candidate[] _candidates;

    /// <summary>
    /// How long a server that would not do stays at the back. Without balancing, there is no reason to move.
    /// </summary>
    private readonly TimeSpan _recheckAfter = TimeSpan.MaxValue;

    public ServerList(ConnectionSettings settings, TimeProvider time)
    {
        DriverSettings.HideVariables();
        _settings = settings;
        _time = time;
        _pools = [.. settings.Servers.Select(server => new ServerPool(settings, server))];
        var candidates = new List<Candidate>();
        foreach (var (pass, kind) in settings.Choice.Passes.Index())
        {
            candidates.AddRange(_pools.Select(pool => new Candidate(pool, kind, pass)));
        }

        _candidates = [.. candidates];
        var driver = settings.ForDriver(settings.Servers[0]);
        if (settings.Choice.IsRandom || driver.ShouldSerialize("Host Recheck Seconds"))
        {
            var seconds = driver.HostRecheckSeconds > 0 ? driver.HostRecheckSeconds : UsualRecheckSeconds;
            _recheckAfter = TimeSpan.FromSeconds(seconds);
        }
    }

    public ValueTask<NpgsqlConnection> OpenAsync(CancellationToken cancellation) =>
        _candidates is [{ Kind: ServerChoice.Any } only]
            ? only.Pool.OpenAsync(cancellation)
            : SearchAsync(cancellation);

    public void Clear() => Array.ForEach(_pools, pool => pool.Clear());

    public async ValueTask DisposeAsync()
    {
        foreach (var pool in _pools)
        {
            await pool.DisposeAsync();
        }
    }

    private async ValueTask<NpgsqlConnection> SearchAsync(CancellationToken cancellation)
    {
        var failures = new Dictionary<ServerPool, Exception>();
        foreach (var candidate in InOrder())
        {
            try
            {
                var connection = await candidate.OpenAsync(cancellation);
                candidate.FailedAt = null;
                return connection;
            }
            catch (Exception failure) when (AllowsAnother(failure))
            {
                candidate.FailedAt = _time.GetTimestamp();
                failures[candidate.Pool] = failure;
            }
        }

        if (failures.Values.All(failure => failure is NpgsqlException { IsTransient: false }))
        {
            ExceptionDispatchInfo.Throw(failures.Values.First());
        }

        // This is also what a failover looks like until a standby is promoted, so it is worth waiting out.
        var reasons = string.Join("; ", _pools.Select(pool => $"{pool.Server}: {Failures.Describe(failures[pool])}"));
        var wanted = _settings.Choice.Passes[^1];
        var kind = wanted == ServerChoice.Any ? "" : $" that suits target_session_attrs={wanted}";
        throw new ServiceException(
            $"PostgreSQL at {_settings.Address} has no server{kind} available ({reasons}). "
                + "Check the hosts in --db, and the state of each server."
        )
        {
            IsTemporary = true,
        };
    }

    private IEnumerable<Candidate> InOrder() =>
        _candidates
            .OrderBy(HasFailedLately)
            .ThenBy(candidate => candidate.Pass)
            .ThenBy(_ => _settings.Choice.IsRandom ? Random.Shared.Next() : 0);

    private bool HasFailedLately(Candidate candidate) =>
        candidate.FailedAt is { } failedAt && _time.GetElapsedTime(failedAt) < _recheckAfter;

    private bool AllowsAnother(Exception failure) =>
        failure switch
        {
            ServiceException or NpgsqlException { IsTransient: true } => true,
            NpgsqlException => !_settings.Choice.StopsAtRefusal,
            _ => false,
        };

    private sealed class Candidate(ServerPool pool, string kind, int pass)
    {
        public ServerPool Pool { get; } = pool;

        public string Kind { get; } = kind;

        public int Pass { get; } = pass;

        /// <summary>The timestamp of its last failure; null if it did not fail last time.</summary>
        public long? FailedAt { get; set; }

        /// <exception cref="ServiceException">The server is of another kind.</exception>
        public async Task<NpgsqlConnection> OpenAsync(CancellationToken cancellation)
        {
            var connection = await Pool.OpenAsync(cancellation);
            try
            {
                var mismatch = await ServerChoice.FindMismatchAsync(connection, Kind, cancellation);
                return mismatch is null ? connection : throw new ServiceException(mismatch);
            }
            catch
            {
                // An idle connection would not hear that its server has been promoted.
                await connection.DisposeAsync();
                Pool.Clear();
                throw;
            }
        }
    }
}
