namespace Ingest.Tests.EndToEnd.Connecting;

/// <summary>
/// Each row is a connection string, variables, and the session that libpq's manual promises, or null for none. Ingest
/// must reach that session, and so must psql, which keeps the rows honest.
/// </summary>
[Collection<UsesServerPair>]
public sealed class LikePsqlTests(ServerPair servers)
{
    private const string Who = "select current_user || ' ' || current_database()";
    private const string Where = """
        select case when pg_is_in_recovery() then 'standby'
            when inet_server_port() is null then 'socket' else 'primary' end
        """;

    private const string Encryption = "select coalesce(version, 'plain') from pg_stat_ssl where pid = pg_backend_pid()";
    private const string Both = "host=127.0.0.1,127.0.0.1";
    private const string Root = "sslrootcert={files}/root.crt";
    private const string Stranger = "sslrootcert={files}/stranger.crt";
    private const string Certified = "user=certified sslcert={files}/client.crt";
    private const string Home = "HOME={files}/home";

    [Theory]
    [InlineData("", "", "trusted postgres")]
    [InlineData("postgres://", "", "trusted postgres")]
    [InlineData("user=postgres", "PGDATABASE", "postgres postgres")]
    [InlineData("user=postgres dbname=''", "PGDATABASE=absent", "postgres postgres")]
    [InlineData("postgres://postgres@/?dbname=", "PGDATABASE=absent", "postgres postgres")]
    [InlineData("postgres://@127.0.0.1:/", "PGDATABASE=my logs", "trusted my logs")]
    [InlineData("user=absent user = postgres dbname=my\\ logs", "", "postgres my logs")]
    [InlineData("dbname='my logs'user=postgres", "", "postgres my logs")]
    [InlineData("postgresql://absent@127.0.0.1/absent?user=postgres&dbname=my%20logs", "", "postgres my logs")]
    [InlineData("postgresql:///my+logs", "", null)]
    [InlineData("postgresql:///postgres%00x", "", null)]
    [InlineData("dbname='my logs", "", null)]
    [InlineData("postgresql:///?sslmode", "", null)]
    [InlineData("colour=red", "", null)]
    [InlineData("service=logs", Home, "scram my logs")]
    [InlineData("", Home + "|PGSERVICE=logs", "scram my logs")]
    [InlineData("service=logs dbname=postgres", Home + "|PGSERVICE=absent", "scram postgres")]
    [InlineData("postgres://?service=logs", "PGSERVICEFILE={files}/home/.pg_service.conf", "scram my logs")]
    [InlineData("service=logs", "", "postgres postgres")]
    [InlineData("service=system", Home, "encrypted postgres")]
    [InlineData("service=system", "PGSERVICEFILE={files}/absent", null)]
    [InlineData("service=absent", Home, null)]
    [InlineData("service=spaced", Home, null)]
    [InlineData("service=nested", Home, null)]
    public Task Syntax_and_precedence(string connection, string variables, string? expected) =>
        CompareAsync(connection, variables, Who, expected);

    [Theory]
    [InlineData("user=scram password=hunter2", "PGPASSWORD=wrong", "scram postgres")]
    [InlineData("user=scram", "PGPASSWORD=hunter2", "scram postgres")]
    [InlineData("user=scram password=''", "PGPASSWORD=hunter2", null)]
    [InlineData("postgres://scram:@/", "PGPASSWORD=hunter2", "scram postgres")]
    [InlineData(@"user=odd password='a:b\\c \'d+e?f@g/h;é'", "", "odd postgres")]
    [InlineData(@"postgres://odd:a:b\c%20'd+e?f%40g%2Fh;%C3%A9@/", "", "odd postgres")]
    [InlineData("user=scram", Home, "scram postgres")]
    [InlineData("user=scram", Home + "|PGPASSWORD=wrong", null)]
    [InlineData("user=scram password=''", Home + "|PGPASSWORD=wrong", "scram postgres")]
    [InlineData("user=scram dbname='my logs'", Home, null)]
    [InlineData("user=odd", "PGPASSFILE={files}/pgpass", "odd postgres")]
    [InlineData("user=scram passfile={files}/open.pgpass", "", null)]
    [InlineData("user=scram passfile={files}/absent", Home, null)]
    [InlineData("passfile={files}/absent", "", "trusted postgres")]
    [InlineData("user=clear host=db.example hostaddr=127.0.0.1", Home, "clear postgres")]
    [InlineData("user=scram port={closed},{port} " + Both, Home, "scram postgres")]
    [InlineData("user=scram password=hunter2 channel_binding=require", "", "scram postgres")]
    [InlineData("user=scram password=hunter2 channel_binding=disable", "", "scram postgres")]
    [InlineData("user=scram password=hunter2 channel_binding=require sslmode=disable", "", null)]
    [InlineData("user=clear password=hunter2 channel_binding=require", "", null)]
    [InlineData("", "PGCHANNELBINDING=require", null)]
    [InlineData("channel_binding=''", "PGCHANNELBINDING=require", null)]
    [InlineData("requirepeer=nobody", "", "trusted postgres")]
    [InlineData("host={socket}", "PGREQUIREPEER=absent", null)]
    [InlineData("gssencmode=disable krbsrvname=other", "", "trusted postgres")]
    [InlineData("require_auth=none", "", "trusted postgres", 16)]
    [InlineData("require_auth=md5,scram-sha-256", "", null, 16)]
    [InlineData("require_auth=!none", "", null, 16)]
    [InlineData("require_auth=''", "PGREQUIREAUTH=md5", "trusted postgres", 16)]
    [InlineData("require_auth=!md5,none", "", null, 16)]
    [InlineData("require_auth=trust", "", null, 16)]
    [InlineData("user=scram password=hunter2", "PGREQUIREAUTH=scram-sha-256", "scram postgres", 16)]
    [InlineData("user=scram password=hunter2 require_auth=!password,!md5", "", "scram postgres", 16)]
    [InlineData("user=clear password=hunter2 require_auth=!password,!md5", "", null, 16)]
    [InlineData("user=clear password=hunter2 require_auth=password", "", "clear postgres", 16)]
    [InlineData("require_auth=!oauth max_protocol_version=latest", "", "trusted postgres", 18)]
    public Task Login(string connection, string variables, string? expected, int since = 0) =>
        CompareAsync(connection, variables, Who, expected, since);

    [Theory]
    [InlineData("host={socket}", "", "socket")]
    [InlineData("postgres://{%socket}:{port}", "", "socket")]
    [InlineData("postgres://127.0.0.1?host={socket}", "PGSSLMODE=verify-full", "socket")]
    [InlineData("host={socket} hostaddr=127.0.0.1", "", "primary")]
    [InlineData("host={socket}", "PGHOSTADDR=127.0.0.1", "primary")]
    [InlineData("host={socket} hostaddr=''", "PGHOSTADDR=127.0.0.1", "socket")]
    [InlineData("hostaddr=127.0.0.1", "PGHOST", "primary")]
    [InlineData("hostaddr=localhost", "", null)]
    [InlineData("hostaddr=127.0.0.1 " + Both, "", null)]
    [InlineData("host=db.example,{socket} hostaddr=127.0.0.1, port={closed},{port}", "", "socket")]
    [InlineData("host={files},127.0.0.1", "", "primary")]
    [InlineData("port={port},{port}", "", null)]
    [InlineData("port={port},{port},{port} " + Both, "", null)]
    [InlineData("port=0", "", null)]
    [InlineData("port={closed},{standby}", "PGHOST=127.0.0.1,127.0.0.1", "standby")]
    [InlineData(Both, "PGPORT={closed},{port}", "primary")]
    [InlineData("postgres://127.0.0.1:{closed},127.0.0.1:{closed}", "", null)]
    [InlineData("postgres://[::ffff:127.0.0.1]:{port}", "", "primary")]
    [InlineData("host=::ffff:127.0.0.1,::ffff:127.0.0.1 port={closed},{standby}", "", "standby")]
    [InlineData("port={silent},{port} connect_timeout=3 " + Both, "", "primary")]
    [InlineData("connect_timeout=-1", "", "primary")]
    [InlineData("", "PGCONNECT_TIMEOUT=86400", "primary")]
    [InlineData("connect_timeout=5s", "", null)]
    [InlineData("port={standby},{port} dbname='my logs' " + Both, "", null)]
    [InlineData("service=standby", Home, "standby")]
    [InlineData("keepalives_idle=9 keepalives_interval=3 keepalives_count=2 tcp_user_timeout=90000", "", "primary")]
    [InlineData("keepalives=1 keepalives_idle=30 host={socket}", "", "socket")]
    [InlineData("keepalives_count=many", "", null)]
    public Task Hosts_and_ports(string connection, string variables, string? expected) =>
        CompareAsync(connection, variables, Where, expected);

    [Theory]
    [InlineData("any", "{standby},{port}", "standby")]
    [InlineData("read-write", "{standby},{port}", "primary")]
    [InlineData("primary", "{standby},{port}", "primary")]
    [InlineData("read-only", "{port},{standby}", "standby")]
    [InlineData("standby", "{port},{standby}", "standby")]
    [InlineData("prefer-standby", "{port},{standby}", "standby")]
    [InlineData("prefer-standby", "{closed},{port}", "primary")]
    [InlineData("prefer-standby", "{port}", "primary")]
    [InlineData("standby", "{port}", null)]
    [InlineData("read-write", "{standby}", null)]
    [InlineData("read-write options=--default-transaction-read-only=on", "{port}", null)]
    [InlineData("primary options=--default-transaction-read-only=on", "{port}", "primary")]
    [InlineData("writable", "{port}", null)]
    [InlineData("standby load_balance_hosts=random", "{port},{standby},{closed}", "standby", 16)]
    [InlineData("any load_balance_hosts=disable", "{standby},{port}", "standby", 16)]
    [InlineData("any load_balance_hosts=evenly", "{port}", null, 16)]
    public async Task Kind_of_server(string wanted, string ports, string? expected, int since = 0)
    {
        var hosts = string.Join(',', ports.Split(',').Select(_ => "127.0.0.1"));
        var words = wanted.Split(' ', 2);

        await CompareAsync($"target_session_attrs={wanted} host={hosts} port={ports}", "", Where, expected, since);
        await CompareAsync(
            words.ElementAtOrDefault(1) ?? "",
            $"PGTARGETSESSIONATTRS={words[0]}|PGHOST={hosts}|PGPORT={ports}",
            Where,
            expected,
            since
        );
    }

    [Theory]
    [InlineData("", "", "TLSv1.3")]
    [InlineData("sslmode=disable sslrootcert={files}/absent", "PGSSLMODE=require", "plain")]
    [InlineData("sslmode=allow", "", "plain")]
    [InlineData("sslmode=allow user=encrypted", "", "TLSv1.3")]
    [InlineData("sslmode=allow user=encrypted " + Stranger, "", null)]
    [InlineData("sslmode=''", "PGSSLMODE=require", null)]
    [InlineData("port={standby}", "", "plain")]
    [InlineData("port={standby}", "PGSSLMODE=require", null)]
    [InlineData("port={standby}", "PGREQUIRESSL=1", null)]
    [InlineData("port={standby} requiressl=1", "", null)]
    [InlineData("postgres://:{standby}?ssl=true", "", null)]
    [InlineData("postgres://?ssl=true", "", "TLSv1.3")]
    [InlineData(Stranger, "", "plain")]
    [InlineData("user=encrypted " + Stranger, "", null)]
    [InlineData("sslmode=require " + Stranger, "", null)]
    [InlineData("sslmode=require", "HOME={files}/stranger", null)]
    [InlineData("sslmode=verify-ca host=other.example hostaddr=127.0.0.1 " + Root, "", "TLSv1.3")]
    [InlineData("sslmode=verify-ca", "", null)]
    [InlineData("sslmode=verify-full", Home, "TLSv1.3")]
    [InlineData("sslmode=verify-full sslsni=0", "PGSSLROOTCERT={files}/root.crt", "TLSv1.3")]
    [InlineData("sslmode=verify-full host=DB.example hostaddr=127.0.0.1 " + Root, "", "TLSv1.3")]
    [InlineData("sslmode=verify-full host=a.pool.example hostaddr=127.0.0.1 " + Root, "", "TLSv1.3")]
    [InlineData("sslmode=verify-full host=a.b.pool.example hostaddr=127.0.0.1 " + Root, "", null)]
    [InlineData("sslmode=verify-full host=common.example hostaddr=127.0.0.1 " + Root, "", null)]
    [InlineData("sslmode=verify-full host=other.example hostaddr=127.0.0.1 sslsni=0 " + Root, "", null)]
    [InlineData("sslmode=verify-full hostaddr=127.0.0.1 " + Root, "PGHOST", null)]
    [InlineData("ssl_max_protocol_version=TLSv1.2", "", "TLSv1.2")]
    [InlineData("ssl_min_protocol_version=TLSv1.3", "", "TLSv1.3")]
    [InlineData("ssl_min_protocol_version=TLSv1.3", "PGSSLMAXPROTOCOLVERSION=TLSv1.2", null)]
    [InlineData(Certified + " sslkey={files}/client.key", "", "TLSv1.3")]
    [InlineData(Certified + " sslkey={files}/client.key sslpassword=unneeded", "", "TLSv1.3")]
    [InlineData(Certified + " sslkey={files}/locked.key sslpassword=hunter2", "", "TLSv1.3")]
    [InlineData(Certified + " sslkey={files}/locked.key sslpassword=wrong", "", null)]
    [InlineData(Certified + " sslkey={files}/open.key", "", null)]
    [InlineData("user=certified", "PGSSLCERT={files}/client.crt|PGSSLKEY={files}/client.key", "TLSv1.3")]
    [InlineData("user=certified", Home, "TLSv1.3")]
    [InlineData("user=certified sslcertmode=disable", Home, null, 16)]
    [InlineData("sslrootcert=system", "", null, 16)]
    [InlineData("sslrootcert=system sslmode=require", "", null, 16)]
    [InlineData("sslnegotiation=postgres", "PGSSLNEGOTIATION=direct", "TLSv1.3", 17)]
    [InlineData("sslnegotiation=direct", "", null, 17)]
    public Task Tls(string connection, string variables, string? expected, int since = 0) =>
        CompareAsync(connection, variables, Encryption, expected, since);

    [Theory]
    [InlineData("application_name='a b'", "PGAPPNAME=c", "application_name", "a b")]
    [InlineData("fallback_application_name=a", "PGAPPNAME=c", "application_name", "c")]
    [InlineData("application_name=''", "PGAPPNAME=c", "application_name", "")]
    [InlineData("application_name=a;b user=trusted", "", "application_name", "a;b")]
    [InlineData("postgres://?application_name=a+b%26c", "", "application_name", "a+b&c")]
    [InlineData("postgres://?options=-c%20work_mem%3D5MB", "PGOPTIONS=-c work_mem=6MB", "work_mem", "5MB")]
    [InlineData("", "PGOPTIONS=-c work_mem=6MB", "work_mem", "6MB")]
    [InlineData("options=''", "PGOPTIONS=-c geqo=off", "geqo", "on")]
    [InlineData("", "PGGEQO=off", "geqo", "off")]
    [InlineData("options='-c datestyle=ISO'", "PGDATESTYLE=German, DMY", "DateStyle", "German, DMY")]
    [InlineData("options='-c timezone=UTC'", "PGTZ=Asia/Tokyo", "TimeZone", "Asia/Tokyo")]
    [InlineData("options='-c timezone=UTC'", "PGTZ=default", "TimeZone", "UTC")]
    [InlineData("client_encoding=utf-8", "PGCLIENTENCODING=LATIN1", "client_encoding", "UTF8")]
    public Task Session_settings(string connection, string variables, string setting, string expected) =>
        CompareAsync(connection, variables, $"select '[' || current_setting('{setting}') || ']'", $"[{expected}]");

    /// <param name="since">The first version of psql that has the keyword.</param>
    private async Task CompareAsync(string connection, string variables, string sql, string? expected, int since = 0)
    {
        connection = servers.Fill(connection);
        if (await Psql.MajorVersion >= since)
        {
            await using var psql = servers.CreateRunner(variables, Psql.Program);
            var theirs = await psql.RunProcessAsync(Psql.Arguments(connection, sql));
            Assert.True(expected == theirs.Lines.SingleOrDefault(), $"psql says: {theirs.Out}{theirs.Error}");
        }

        await using var ingest = servers.CreateRunner(variables);
        ingest.Variables["INGEST_DB"] = connection;
        var ours = await ingest.RunAsync("sql", sql, "--no-header");

        Assert.True(expected == ours.Lines.SingleOrDefault(), $"Ingest says: {ours.Out}{ours.Error}");
        Assert.True(expected is null ? ours.ExitCode is 2 or 3 : ours.ExitCode == 0, ours.Error);
        Assert.DoesNotContain("hunter2", ours.Error);
    }
}
