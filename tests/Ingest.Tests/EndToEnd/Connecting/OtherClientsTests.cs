using System.Net.Sockets;
using Ingest.Sinks.Connections;
using Ingest.Sinks.Connections.Configuration;

namespace Ingest.Tests.EndToEnd.Connecting;

/// <summary>Strings written for JDBC, SQLAlchemy and Npgsql, and what Ingest does beyond psql.</summary>
[Collection<UsesServerPair>]
public sealed class OtherClientsTests(ServerPair servers)
{
    private const string Jdbc = "jdbc:postgresql://127.0.0.1:{port}/postgres?";
    private const string JdbcPair = "jdbc:postgresql://127.0.0.1:{port},127.0.0.1:{standby}/postgres?";
    private const string Python = "://scram:hunter2@127.0.0.1:{port}/postgres?";
    private const string Npgsql = "Server=127.0.0.1;Port={port};";
    private const string IsEncrypted = "ssl from pg_stat_ssl where pid = pg_backend_pid()";

    [Theory]
    [InlineData(Jdbc + "user=scram&password=hunter2", "current_user", "scram")]
    [InlineData("jdbc:postgresql:my%20logs", "current_database()", "my logs")]
    [InlineData(Jdbc + "ApplicationName=a+b%2Bc", "current_setting('application_name')", "a b+c")]
    [InlineData(Jdbc + "currentSchema=information_schema,public", "current_schema", "information_schema")]
    [InlineData(
        Jdbc + "options=-c%20work_mem=5MB&tcpKeepAlive=true&connectTimeout=60",
        "current_setting('work_mem')",
        "5MB"
    )]
    [InlineData(Jdbc + "ssl=true&sslrootcert={files}/root.crt", IsEncrypted, "t")]
    [InlineData(Jdbc + "sslmode=require&ssl", IsEncrypted, "t")]
    [InlineData(Jdbc + "ssl=true&sslfactory=org.postgresql.ssl.NonValidatingFactory", IsEncrypted, "t")]
    [InlineData(
        Jdbc + "user=certified&sslcert={files}/client.crt&sslkey={files}/client.pk8",
        "current_user",
        "certified"
    )]
    [InlineData(Jdbc + "user=certified&sslkey={files}/client.pfx&sslpassword=hunter2", "current_user", "certified")]
    [InlineData(JdbcPair + "targetServerType=primary&loadBalanceHosts=true", "pg_is_in_recovery()", "f")]
    [InlineData(JdbcPair + "targetServerType=preferSecondary", "pg_is_in_recovery()", "t")]
    [InlineData("postgresql+psycopg2" + Python + "options=-c+work_mem%3D5MB", "current_setting('work_mem')", "5MB")]
    [InlineData("postgresql+asyncpg" + Python + "ssl=disable", IsEncrypted, "f")]
    [InlineData("postgresql+pg8000://?unix_sock={socket}/.s.PGSQL.{port}", "inet_server_port() is null", "t")]
    [InlineData("postgresql+psycopg:///?host=127.0.0.1:{standby}&host=127.0.0.1:{port}", "pg_is_in_recovery()", "t")]
    [InlineData(Npgsql + "User ID=scram;Pwd=hunter2;Require Auth=ScramSHA256;Database=", "current_user", "scram")]
    [InlineData(Npgsql + "Username=scram;Passfile={files}/open.pgpass", "current_user", "scram")]
    [InlineData(Npgsql + "SslMode=VerifyFull;Root Certificate={files}/root.crt", IsEncrypted, "t")]
    [InlineData(
        Npgsql + "Username=certified;SSL Certificate={files}/client.pfx;SSL Password=hunter2",
        IsEncrypted,
        "t"
    )]
    [InlineData(Npgsql + "Timezone=Asia/Tokyo;Max Auto Prepare=5", "current_setting('TimeZone')", "Asia/Tokyo")]
    [InlineData(
        "Host=127.0.0.1:{port},127.0.0.1;Port={standby};Target Session Attributes=standby",
        "pg_is_in_recovery()",
        "t"
    )]
    [InlineData("Host=127.0.0.1:{standby},127.0.0.1:{port};Database=my logs", "current_database()", "my logs")]
    [InlineData("postgres://?Search%20Path=pg_catalog&pgbouncer=true", "current_schema", "pg_catalog")]
    [InlineData("fallback_application_name=a", "current_setting('application_name')", "a")]
    public async Task Setting_takes_effect(string connection, string expression, string expected)
    {
        var result = await QueryAsync(connection, expression);

        Assert.Equal(expected, result.Expect(0).Lines.Single());
        Assert.Empty(result.Error);
    }

    [Theory]
    [InlineData(Jdbc + "user=scram&password=hunter2&socketFactory=a.B", 2, "'socketFactory'")]
    [InlineData(Jdbc + "ssl=true&sslfactory=a.B", 2, "'sslfactory'")]
    [InlineData(Jdbc + "targetServerType=best", 2, "'targetServerType'")]
    [InlineData(Jdbc + "ssl=true", 3, "not valid under the system's authorities")]
    [InlineData(Jdbc + "targetServerType=secondary", 3, "it is not read-only")]
    [InlineData("jdbc:mysql://127.0.0.1:{port}/logs?password=hunter2", 2, "not PostgreSQL's")]
    [InlineData("postgresql+asyncpg" + Python + "ssl=true", 3, "failed the TLS check")]
    [InlineData("postgresql" + Python + "schema=public", 2, "'schema'")]
    [InlineData("postgres://?password=hunter2&connection_limit=1", 2, "'connection_limit'")]
    [InlineData("postgres://?password=a&hunter2=b", 2, "just after the password")]
    [InlineData("postgres://?password=a&hunter2", 2, "without a value")]
    [InlineData(Npgsql + "Password=hunter2;Integrated Security=true", 2, "'Integrated Security'")]
    [InlineData("sslmode=verify-full sslrootcert={files}/root.crt sslcrl={files}/root.crt", 2, "'sslcrl'")]
    [InlineData("sslcertmode=require", 2, "'sslcertmode'")]
    [InlineData("oauth_client_secret=hunter2", 2, "'oauth_client_secret'")]
    [InlineData("replication=database", 2, "'replication'")]
    [InlineData("min_protocol_version=3.2", 2, "'min_protocol_version'")]
    [InlineData("channel_binding=require require_auth=md5", 2, "needs scram-sha-256")]
    [InlineData("host=127.0.0.1,127.0.0.1 port={closed},{port} target_session_attrs=standby", 3, "it is not a standby")]
    [InlineData(Jdbc + "reWriteBatchedInserts=true", 0, "'reWriteBatchedInserts', which has no effect")]
    [InlineData(
        "postgresql+asyncpg" + Python + "statement_cache_size=0",
        0,
        "'statement_cache_size', which has no effect"
    )]
    [InlineData(Npgsql + "Multiplexing=true", 0, "'Multiplexing', which has no effect")]
    [InlineData("client_encoding=LATIN1", 0, "'client_encoding', which has no effect")]
    [InlineData("sslrootcert={files}/stranger.crt", 0, "not encrypted")]
    [InlineData("passfile={files}/open.pgpass", 0, "chmod 600")]
    public async Task What_cannot_be_honoured_is_named(string connection, int exitCode, string expected)
    {
        var error = (await QueryAsync(connection, "1")).Expect(exitCode).Error;

        Assert.Contains(expected, error);
        Assert.DoesNotContain("hunter2", error);
    }

    [Fact]
    public async Task Driver_does_not_read_the_variables_behind_our_back()
    {
        await using var ingest = servers.CreateRunner(
            "PGREQUIREAUTH=md5|PGOPTIONS=-c geqo=off|PGSSLCERT={files}/absent|PGTZ=default"
        );

        var result = await ingest.RunProcessAsync("sql", "show geqo", "--db", "require_auth='' options='' sslcert=''");

        Assert.Equal(["geqo", "on"], result.Expect(0).Lines);
    }

    [Fact]
    public async Task Keep_alives_reach_the_socket()
    {
        const int UserTimeoutOption = 18;
        await using var tuned = await OpenAsync(
            "keepalives_idle=31 keepalives_interval=7 keepalives_count=4 tcp_user_timeout=90000"
        );
        await using var connection = await tuned.ConnectAsync(default);
        var socket = KeepAlives.SocketOf(connection);
        var timeout = new byte[sizeof(int)];
        socket.GetRawSocketOption((int)SocketOptionLevel.Tcp, UserTimeoutOption, timeout);

        Assert.Equal(1, socket.GetSocketOption(SocketOptionLevel.Socket, SocketOptionName.KeepAlive));
        Assert.Equal(31, socket.GetSocketOption(SocketOptionLevel.Tcp, SocketOptionName.TcpKeepAliveTime));
        Assert.Equal(7, socket.GetSocketOption(SocketOptionLevel.Tcp, SocketOptionName.TcpKeepAliveInterval));
        Assert.Equal(4, socket.GetSocketOption(SocketOptionLevel.Tcp, SocketOptionName.TcpKeepAliveRetryCount));
        Assert.Equal(90_000, BitConverter.ToInt32(timeout));

        await using var off = await OpenAsync("keepalives=0");
        await using var other = await off.ConnectAsync(default);
        Assert.Equal(
            0,
            KeepAlives.SocketOf(other).GetSocketOption(SocketOptionLevel.Socket, SocketOptionName.KeepAlive)
        );
    }

    [Fact]
    public async Task Balancing_uses_every_server()
    {
        await using var database = await OpenAsync(
            "host=127.0.0.1,127.0.0.1 port={port},{standby} load_balance_hosts=random"
        );
        HashSet<int> ports = [];
        for (var draw = 0; draw < 64; draw++)
        {
            await using var connection = await database.ConnectAsync(default);
            ports.Add(connection.Port);
        }

        Assert.Equal(2, ports.Count);
    }

    [Theory]
    [InlineData(JdbcPair + "user=trusted&targetServerType=secondary", "pg_is_in_recovery()")]
    [InlineData("host=db.example hostaddr=127.0.0.1 sslmode=verify-full sslrootcert={files}/root.crt", IsEncrypted)]
    [InlineData(Npgsql + "Database=my logs;SSL Mode=Require", "current_database() = 'my logs'")]
    public async Task Printed_psql_command_opens_the_same_session(string connection, string expression)
    {
        await using var ingest = servers.CreateRunner();
        ingest.Variables["INGEST_DB"] = servers.Fill(connection);
        var refusal = (await ingest.RunAsync("sql", "--exec", "psql")).Expect(2).Error;
        var command = refusal[refusal.IndexOf("psql -")..].TrimEnd();

        await using var shell = servers.CreateRunner("PGPORT={closed}", "/bin/sh");
        var result = await shell.RunProcessAsync("-c", $"{command} -XAtc \"select {expression}\"");
        Assert.Equal(["t"], result.Expect(0).Lines);
    }

    [Fact]
    public async Task Variables_meant_for_another_server_do_not_keep_clients_from_the_embedded_one()
    {
        await using var ingest = servers.CreateRunner(
            "PGHOSTADDR=127.0.0.1|PGSERVICE=absent|PGCHANNELBINDING=require|PGREQUIREAUTH=md5|PGREQUIREPEER=absent"
                + "|PGSSLMODE=verify-full|PGGSSENCMODE=require|PGTARGETSESSIONATTRS=standby|PGOPTIONS=-c geqo=off"
        );
        var folder = ingest.Folder.PathOf("data");
        await TestServer.CopyClusterAsync(folder);
        const string Sql = "select inet_server_port() is null and not current_setting('geqo')::bool";

        var client = await ingest.RunProcessAsync("sql", "--data-dir", folder, "--exec", $"psql -XAtc \"{Sql}\"");
        var own = await ingest.RunAsync("sql", "--data-dir", folder, "--no-header", Sql);

        Assert.Equal(["t"], client.Expect(0).Lines);
        Assert.Equal(["t"], own.Expect(0).Lines);
    }

    private Task<Database> OpenAsync(string keywords) =>
        TestDatabase.OpenAsync(servers.Fill($"host=127.0.0.1 port={{port}} user=trusted dbname=postgres {keywords}"));

    private async Task<CommandResult> QueryAsync(string connection, string expression)
    {
        await using var ingest = servers.CreateRunner();
        return await ingest.RunAsync("sql", $"select {expression}", "--no-header", "--db", servers.Fill(connection));
    }
}
