using System.Security.Cryptography;
using Ingest.Parsers.Diagnostics;
using Ingest.Sinks.Connections.Configuration;
using Ingest.Sinks.Embedded;
using Ingest.Sinks.Errors;
using Npgsql;

namespace Ingest.Sinks.Connections;

/// <summary>
/// A pool of connections to the user's server or the embedded one. Nothing relies on session state, so a transaction
/// pooler may stand between.
/// </summary>
internal sealed class Database : IAsyncDisposable
{
    private readonly ServerList _servers;

    private Database(ConnectionSettings settings, EmbeddedServer? embedded, TimeProvider time)
    {
        _servers = new ServerList(settings, time);
        Time = time;
        Embedded = embedded;
        Address = embedded is null ? settings.Address : $"the embedded server in {embedded.Folder.Path}";
        PsqlCommand = settings.PsqlCommand;
    }

    /// <summary>Where the server is, for messages. It holds no password.</summary>
    public string Address { get; }

    /// <summary>
    /// What opens this database in a shell. For the embedded server, it works while this object is open.
    /// </summary>
    public string PsqlCommand { get; }

    public TimeProvider Time { get; }

    public EmbeddedServer? Embedded { get; }

    public bool IsEmbedded => Embedded is not null;

    /// <summary>
    /// The server that the user named, which is not contacted until it is used; null if there is none.
    /// </summary>
    /// <exception cref="UsageException">The connection string is wrong.</exception>
    public static Database? FindNamed(DatabaseOptions options)
    {
        var settings = ConnectionSettings.Find(options);
        try
        {
            return settings is null ? null : new Database(settings, embedded: null, options.Time);
        }
        catch (Exception problem) when (problem is ArgumentException or NotSupportedException)
        {
            throw new UsageException($"The settings in --db do not go together: {problem.Message}");
        }
    }

    /// <summary>Starts or joins the embedded server if no other is named.</summary>
    /// <exception cref="UsageException">The connection string or the folder is wrong.</exception>
    /// <exception cref="ServiceException">The embedded server cannot start.</exception>
    public static async Task<Database> OpenAsync(DatabaseOptions options, CancellationToken cancellation)
    {
        if (FindNamed(options) is { } named)
        {
            return named;
        }

        var folder = DataFolder.Open(options.DataDirectory ?? DataFolder.DefaultPath(options.Variable));
        var serverOptions = new ServerOptions
        {
            ProgramFolder = options.Variable(PostgresInstallation.FolderVariable),
            Notify = options.Notify,
            Time = options.Time,
        };
        var server = await EmbeddedServer.JoinAsync(folder, serverOptions, cancellation);
        return new Database(ConnectionSettings.ForEmbedded(server, options), server, options.Time);
    }

    public async ValueTask<NpgsqlConnection> ConnectAsync(CancellationToken cancellation)
    {
        try
        {
            return await _servers.OpenAsync(cancellation);
        }
        catch (NpgsqlException failure) when (Embedded is not null && failure.IsTransient)
        {
            // Nobody else would bring the embedded server back after a crash.
            await Embedded.EnsureRunningAsync(cancellation);
            return await _servers.OpenAsync(cancellation);
        }
        catch (Exception problem) when (IsAboutCertificate(problem))
        {
            throw new UsageException(
                $"A certificate or key for {Address} cannot be used: {Failures.Describe(problem)}. "
                    + "Check sslrootcert, sslcert, sslkey and sslpassword in --db."
            );
        }
        catch (ArgumentOutOfRangeException)
        {
            throw new UsageException($"The host in {Address} is too long for a name or for a socket's path.");
        }
    }

    /// <summary>Commits if the work returns, and rolls back if it throws.</summary>
    public async Task<T> InTransactionAsync<T>(
        Func<NpgsqlTransaction, CancellationToken, Task<T>> work,
        CancellationToken cancellation
    )
    {
        await using var connection = await ConnectAsync(cancellation);
        await using var transaction = await connection.BeginTransactionAsync(cancellation);
        var result = await work(transaction, cancellation);
        await transaction.CommitAsync(cancellation);
        return result;
    }

    public Task InTransactionAsync(
        Func<NpgsqlTransaction, CancellationToken, Task> work,
        CancellationToken cancellation
    ) =>
        InTransactionAsync(
            async (transaction, token) =>
            {
                await work(transaction, token);
                return true;
            },
            cancellation
        );

    /// <summary>
    /// Closes idle connections. After one has failed, the others have most likely lost their server too.
    /// </summary>
    public void DropIdleConnections() => _servers.Clear();

    public async ValueTask DisposeAsync()
    {
        await _servers.DisposeAsync();
        if (Embedded is not null)
        {
            await Embedded.DisposeAsync();
        }
    }

    private static bool IsAboutCertificate(Exception problem) =>
        problem is CryptographicException or NpgsqlException { InnerException: CryptographicException };
}
