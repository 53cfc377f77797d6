using Ingest.Sinks.Connections;
using Ingest.Sinks.Connections.Configuration;
using Ingest.Sinks.Errors;
using Ingest.Sinks.Retrying;
using Ingest.Sinks.Statements;

namespace Ingest.Sinks.Tests.Retrying;

public sealed class RetryPolicyTests
{
    [Fact]
    public async Task Outage_is_waited_for_on_the_clock_of_the_database()
    {
        await using var test = await TestDatabase.CreateAsync();
        var clock = new SkippingClock();
        var options = new DatabaseOptions
        {
            Connection = test.Url,
            Variable = _ => null,
            Time = clock,
        };
        await using var database = await Database.OpenAsync(options, default);
        var retry = new RetryPolicy(database) { Wait = TimeSpan.FromHours(1) };
        var outage = new ServiceException("The server is away.") { IsTemporary = true };

        await Assert.ThrowsAsync<ServiceException>(() =>
            retry.RunAsync(_ => Task.FromException(outage), default).WaitAsync(Eventually.Deadline)
        );

        Assert.InRange(clock.Elapsed, TimeSpan.FromHours(1), TimeSpan.FromHours(1) + TimeSpan.FromSeconds(1));
    }

    [Fact]
    public async Task Crashed_server_is_waited_out()
    {
        await using var server = await TestServer.StartAsync();
        await using var test = await TestDatabase.CreateAsync(server);
        await test.ExecuteAsync("CREATE TABLE notes (n integer)");
        await server.CrashAsync();
        var noticed = new TaskCompletionSource<Outage>();
        var recoveries = 0;
        var retry = new RetryPolicy(test.Database)
        {
            OnOutage = outage => noticed.TrySetResult(outage),
            OnRecovery = () => recoveries++,
        };

        var insert = retry.RunAsync(token => InsertAsync(test.Database, token), default);
        var outage = await noticed.Task;
        await server.ResumeAsync();
        await insert;

        Assert.Equal($"127.0.0.1:{server.Port}/{test.Name}", outage.Address);
        Assert.Equal(1, recoveries);
        Assert.Equal(["1"], await test.RowsAsync("SELECT * FROM notes"));
    }

    [Fact]
    public async Task Read_only_server_is_waited_out()
    {
        await using var server = await TestServer.StartAsync();
        await using var test = await TestDatabase.CreateAsync(server);
        await test.ExecuteAsync("CREATE TABLE notes (n integer)");
        await server.SetReadOnlyAsync(true);
        var noticed = new TaskCompletionSource<Outage>();

        var insert = new RetryPolicy(test.Database) { OnOutage = outage => noticed.TrySetResult(outage) }.RunAsync(
            token => InsertAsync(test.Database, token),
            default
        );
        Assert.Contains("read-only", (await noticed.Task).Reason);
        await server.SetReadOnlyAsync(false);
        await insert;

        Assert.Equal(["1"], await test.RowsAsync("SELECT * FROM notes"));
    }

    [Fact]
    public async Task Outage_past_the_wait_names_the_address_and_not_the_password()
    {
        var port = TestServer.FreePort();
        await using var database = await TestDatabase.OpenAsync($"postgres://me:hunter2@127.0.0.1:{port}/logs");
        var retry = new RetryPolicy(database) { Wait = TimeSpan.FromMilliseconds(100) };

        var failure = await Assert.ThrowsAsync<ServiceException>(() =>
            retry.RunAsync(token => InsertAsync(database, token), default)
        );

        Assert.StartsWith(
            $"PostgreSQL at 127.0.0.1:{port}/logs cannot be reached: Connection refused",
            failure.Message
        );
        Assert.DoesNotContain("hunter2", failure.ToString());
    }

    [Theory]
    [InlineData("postgres:wrong", "postgres", "password authentication failed")]
    [InlineData("postgres", "postgres", "No password has been provided")]
    [InlineData("postgres:{0}", "absent", "Create the database")]
    [InlineData("postgres:{0}", "postgres?sslmode=require", "SSL")]
    public async Task Refusal_is_not_waited_for(string login, string path, string expected)
    {
        var server = await TestServer.Shared;
        await using var database = await TestDatabase.OpenAsync(
            $"postgres://{string.Format(login, TestServer.Password)}@127.0.0.1:{server.Port}/{path}"
        );
        var retry = new RetryPolicy(database) { OnOutage = outage => Assert.Fail(outage.Reason) };

        var failure = await Assert.ThrowsAsync<ServiceException>(() =>
            retry.RunAsync(token => InsertAsync(database, token), default)
        );

        Assert.Contains(expected, failure.Message);
    }

    [Fact]
    public async Task Lock_is_waited_for_even_where_an_outage_is_not()
    {
        await using var test = await TestDatabase.CreateAsync();
        await test.ExecuteAsync("CREATE TABLE notes (n integer)");
        await using var impatient = await TestDatabase.OpenAsync($"{test.Url}?options=-c%20lock_timeout%3D10");
        var noticed = new TaskCompletionSource();
        var retry = new RetryPolicy(impatient) { Wait = TimeSpan.Zero, OnOutage = _ => noticed.TrySetResult() };

        var insert = await test.Database.InTransactionAsync(
            async (transaction, token) =>
            {
                await transaction.Connection!.ExecuteAsync("LOCK TABLE notes", [], token);
                var attempts = retry.RunAsync(next => InsertAsync(impatient, next), token);
                await Task.WhenAny(noticed.Task, attempts);
                return attempts;
            },
            default
        );

        Assert.Equal(1, await insert);
    }

    [Fact]
    public async Task Fault_of_our_own_is_passed_on()
    {
        await using var test = await TestDatabase.CreateAsync();

        var error = await Assert.ThrowsAsync<Npgsql.PostgresException>(() =>
            new RetryPolicy(test.Database).RunAsync(token => InsertAsync(test.Database, token), default)
        );

        Assert.Equal("42P01", error.SqlState);
    }

    private static Task<int> InsertAsync(Database database, CancellationToken cancellation) =>
        database.InTransactionAsync(
            (transaction, token) => transaction.Connection!.ExecuteAsync("INSERT INTO notes VALUES (1)", [], token),
            cancellation
        );

    /// <summary>Ends each sleep at once, and moves on by its length. Each reading takes a millisecond.</summary>
    private sealed class SkippingClock : TimeProvider
    {
        public TimeSpan Elapsed { get; private set; }

        public override long TimestampFrequency => TimeSpan.TicksPerSecond;

        public override long GetTimestamp()
        {
            Elapsed += TimeSpan.FromMilliseconds(1);
            return Elapsed.Ticks;
        }

        public override ITimer CreateTimer(TimerCallback callback, object? state, TimeSpan dueTime, TimeSpan period)
        {
            Elapsed += dueTime;
            return base.CreateTimer(callback, state, TimeSpan.Zero, period);
        }
    }
}
