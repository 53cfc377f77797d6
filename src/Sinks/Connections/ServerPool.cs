using System.Security.Authentication;
using Ingest.Sinks.Connections.Configuration;
using Ingest.Sinks.ConnectionStrings;
using Ingest.Sinks.Errors;
using Npgsql;

namespace Ingest.Sinks.Connections;

/// <summary>The connections to one server.</summary>
internal sealed class ServerPool : IAsyncDisposable
{
    private readonly ConnectionSettings _settings;
    private readonly NpgsqlDataSource _pool;

    /// <summary>What <c>sslmode=prefer</c> falls back on if the handshake fails, where Npgsql would give up.</summary>
    private readonly Lazy<NpgsqlDataSource> _plainPool;
    private volatile bool _hasFallenBack;

    public ServerPool(ConnectionSettings settings, ServerAddress server)
    {
        _settings = settings;
        Server = server;
        _pool = Build(isPlain: false);
        _plainPool = new(() => Build(isPlain: true));
    }

    public ServerAddress Server { get; }

    public async ValueTask<NpgsqlConnection> OpenAsync(CancellationToken cancellation)
    {
        try
        {
            var pool = _hasFallenBack ? _plainPool.Value : _pool;
            return await pool.OpenConnectionAsync(cancellation);
        }
        catch (NpgsqlException failure)
            when (failure.InnerException is AuthenticationException && _settings.Tls.Mode == SslMode.Prefer)
        {
            var connection = await OpenPlainAsync(cancellation);
            if (connection is null)
            {
                throw;
            }

            _hasFallenBack = true;
            _settings.Warn(
                $"PostgreSQL at {Server} failed the TLS check: {Failures.Describe(failure)}. "
                    + "The connection is not encrypted, as sslmode=prefer allows."
            );
            return connection;
        }
    }

    /// <summary>Closes the idle connections, so that the next one starts afresh.</summary>
    public void Clear()
    {
        _hasFallenBack = false;
        _pool.Clear();
        if (_plainPool.IsValueCreated)
        {
            _plainPool.Value.Clear();
        }
    }

    public async ValueTask DisposeAsync()
    {
        await _pool.DisposeAsync();
        if (_plainPool.IsValueCreated)
        {
            await _plainPool.Value.DisposeAsync();
        }
    }

    /// <returns>Null if the server insists on TLS, whose failure is then the one to tell.</returns>
    private async Task<NpgsqlConnection?> OpenPlainAsync(CancellationToken cancellation)
    {
        try
        {
            return await _plainPool.Value.OpenConnectionAsync(cancellation);
        }
        catch (PostgresException refusal)
            when (refusal.SqlState == PostgresErrorCodes.InvalidAuthorizationSpecification)
        {
            return null;
        }
    }

    private NpgsqlDataSource Build(bool isPlain)
    {
        var driver = _settings.ForDriver(Server);
        if (isPlain)
        {
            driver.SslMode = SslMode.Disable;
        }

        var builder = new NpgsqlSlimDataSourceBuilder(driver.ConnectionString) { Name = "ingest" };
        builder.EnableArrays().EnableTransportSecurity().EnableIntegratedSecurity();

        // Only built-in types are used, so the catalogue query that Npgsql starts with would be wasted.
        builder.ConfigureTypeLoading(types => types.EnableTypeLoading(false));

        // Given null, Npgsql would look in the password file by rules of its own.
        string Password() => _settings.Login.PasswordFor(Server) ?? "";
        builder.UsePasswordProvider(_ => Password(), (_, _) => ValueTask.FromResult(Password()));
        if (!Server.IsSocket)
        {
            ConfigureTcp(builder, driver);
        }

        return builder.Build();
    }

    private void ConfigureTcp(NpgsqlSlimDataSourceBuilder builder, NpgsqlConnectionStringBuilder driver)
    {
        builder.UseSslClientAuthenticationOptionsCallback(options =>
            _settings.Tls.Configure(options, Server, driver.CheckCertificateRevocation)
        );
        if (Server is { NumericAddress: not null, Host: { } host })
        {
            builder.UseNegotiateOptionsCallback(options => options.TargetName = $"{driver.KerberosServiceName}/{host}");
        }

        builder.UsePhysicalConnectionInitializer(_settings.KeepAlives.ApplyTo, connection =>
        {
            _settings.KeepAlives.ApplyTo(connection);
            return Task.CompletedTask;
        });
    }
}
