using Ingest.Parsers.Diagnostics;
using Ingest.Sinks.Connections.Configuration;
using Npgsql;

namespace Ingest.Sinks.Tests.Connections.Configuration;

public sealed class ConnectionSettingsTests
{
    [Theory]
    [InlineData("postgres://me:secret@db.example:6432/logs", "db.example:6432/logs", "me", "secret")]
    [InlineData("postgresql://me@db.example/logs", "db.example:5432/logs", "me", null)]
    [InlineData("postgres://m%40e:p%2Fa%3Fs%25s+@db.example/my%20logs", "db.example:5432/my logs", "m@e", "p/a?s%s+")]
    [InlineData("postgres://me:p@ss#;:word@db.example/logs", "db.example:5432/logs", "me", "p@ss#;:word")]
    [InlineData("postgres://me@[::1]:6432/logs", "[::1]:6432/logs", "me", null)]
    [InlineData(
        "postgres://me@one.example:1,two.example/logs?target_session_attrs=read-write",
        "one.example:1,two.example:5432/logs",
        "me",
        null
    )]
    [InlineData("postgres://me@%2Frun%2Fpg/logs", "/run/pg:5432/logs", "me", null)]
    [InlineData("postgres:///logs?host=/run/pg&port=5433&user=me&password=a%26b", "/run/pg:5433/logs", "me", "a&b")]
    [InlineData(
        "Host=db.example;Port=6432;Database=logs;Username=me;Password='a b;c'",
        "db.example:6432/logs",
        "me",
        "a b;c"
    )]
    [InlineData(
        "Host=db.example;SSL Mode=Require;Trust Server Certificate=true;Maximum Pool Size=5",
        "db.example:5432",
        null,
        null
    )]
    [InlineData("Server=db.example; User Id=me; Database=logs;", "db.example:5432/logs", "me", null)]
    [InlineData("host=db.example;database=logs;username=me;password=secret", "db.example:5432/logs", "me", "secret")]
    [InlineData("host=db.example;user id=me", "db.example:5432", "me", null)]
    [InlineData("postgres://me:a?b=c@db.example/logs@home", "db.example:5432/logs@home", "me", "a?b=c")]
    [InlineData("postgres://db.example?user=me@home", "db.example:5432", "me@home", null)]
    [InlineData("host=::1,fe80::1%eth0 port=1,", "[::1]:1,[fe80::1%eth0]:5432", null, null)]
    [InlineData("host=db.example; database=logs; username=me", "db.example:5432/logs", "me", null)]
    [InlineData(
        @"host=db.example port = 6432 dbname=logs user=me password='it\'s a;b'",
        "db.example:6432/logs",
        "me",
        "it's a;b"
    )]
    [InlineData(" host=db.example password=a;b\r\n", "db.example:5432", null, "a;b")]
    public void Every_form_names_the_same_things(string text, string address, string? user, string? password)
    {
        var settings = Find(text)!;

        Assert.Equal((address, user, password), Describe(settings));
    }

    [Theory]
    [InlineData("postgres://me:hunter2/x@db.example/logs", "%2F")]
    [InlineData("postgres://me:hunter2@db.example:port/logs", "not a valid URL")]
    [InlineData("postgres://me:hunter2@db.example:99999/logs", "'port'")]
    [InlineData("postgres://me:hunter2@db.example/logs?sslmode=yes", "verify-full")]
    [InlineData("postgres://me:hunter2@db.example/logs?sslmod=require", "Did you mean 'sslmode'")]
    [InlineData("postgres://me:hunter2@db.example/logs?sslrootcert=/absent/ca.crt", "/absent/ca.crt")]
    [InlineData("mysql://me:hunter2@db.example/logs?a=b", "not PostgreSQL's")]
    [InlineData("Host=db.example;Password=a;hunter2=b", "not supported")]
    [InlineData("hunter2", "neither")]
    [InlineData("url: postgres://me:hunter2@db.example/logs?sslmode=require", "neither")]
    [InlineData("host=db.example password=hunter2 and more", "'host'")]
    [InlineData("Host=db.example Password=hunter2", "'Host'")]
    [InlineData("jdbc:postgresql://db.example/logs;user=me;password=hunter2", "'dbname'")]
    [InlineData("postgres://db.example/logs&password=hunter2", "'dbname'")]
    [InlineData("dbname=postgres://me:hunter2@db.example/logs", "'dbname'")]
    public void Mistake_is_explained_without_the_password(string text, string expected)
    {
        var mistake = Assert.Throws<UsageException>(() => Find(text));

        Assert.Contains(expected, mistake.Message);
        Assert.DoesNotContain("hunter2", mistake.Message);
    }

    [Fact]
    public void Variables_fill_only_what_the_string_leaves_out()
    {
        var settings = Find(
            "postgres://db.example/logs",
            ("PGHOST", "other"),
            ("PGPORT", "6432"),
            ("PGDATABASE", "other"),
            ("PGSSLMODE", "verify-full")
        )!;

        Assert.Equal("db.example:6432/logs", settings.Address);
        Assert.Equal(SslMode.VerifyFull, settings.Tls.Mode);
    }

    [Fact]
    public void Variables_alone_name_a_server() =>
        Assert.Equal("db.example:5432/logs", Find(null, ("PGHOST", "db.example"), ("PGDATABASE", "logs"))!.Address);

    [Fact]
    public void Variables_that_name_no_server_leave_the_embedded_one() =>
        Assert.Null(Find(null, ("PGSSLMODE", "require"), ("PGUSER", "me")));

    [Fact]
    public void Service_file_is_not_passed_over_in_silence() =>
        Assert.Contains("PGSERVICE", Assert.Throws<UsageException>(() => Find(null, ("PGSERVICE", "logs"))).Message);

    [Fact]
    public async Task Settings_that_clash_are_the_users_mistake() =>
        await Assert.ThrowsAsync<UsageException>(() =>
            TestDatabase.OpenAsync("Host=127.0.0.1;Minimum Pool Size=9;Maximum Pool Size=2")
        );

    [Fact]
    public void Data_folder_outranks_the_variables() =>
        Assert.Null(
            ConnectionSettings.Find(
                new DatabaseOptions
                {
                    DataDirectory = "data",
                    Variable = name => name == "PGHOST" ? "db.example" : null,
                }
            )
        );

    private static (string, string?, string?) Describe(ConnectionSettings settings) =>
        (settings.Address, settings.Login.User, settings.Login.PasswordFor(settings.Servers[0]));

    private static ConnectionSettings? Find(string? text, params (string Name, string Value)[] variables) =>
        ConnectionSettings.Find(
            new DatabaseOptions { Connection = text, Variable = variables.ToDictionary().GetValueOrDefault }
        );
}
