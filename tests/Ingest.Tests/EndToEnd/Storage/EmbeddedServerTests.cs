using System.Diagnostics;
using System.Runtime.Versioning;
using Ingest.Sinks.Connections;
using Ingest.Sinks.Connections.Configuration;
using Ingest.Sinks.Embedded;
using Ingest.Sinks.Retrying;
using Ingest.Sinks.Statements;
using Ingest.TestSupport.Workloads;

namespace Ingest.Tests.EndToEnd.Storage;

[UnsupportedOSPlatform("windows")]
public sealed class EmbeddedServerTests : IAsyncLifetime
{
    private const string StartTime = "select pg_postmaster_start_time()";

    private readonly CommandRunner _ingest = new();

    private string DataDir => _ingest.Folder.PathOf("data");

    private string PidFile => Path.Combine(DataDir, "cluster/postmaster.pid");

    public ValueTask InitializeAsync() => ValueTask.CompletedTask;

    public ValueTask DisposeAsync() => _ingest.DisposeAsync();

    [Fact]
    public async Task Commands_that_start_together_make_one_private_database_in_the_home_folder()
    {
        // The home folder is closed to others, as /root is, and its name is too long and odd for a socket's address.
        var home = _ingest.Folder.PathOf($"it's a \"home\", $HOME: {new string('x', 100)}");
        Directory.CreateDirectory(home, UnixFileMode.UserRead | UnixFileMode.UserWrite | UnixFileMode.UserExecute);
        _ingest.Variables["HOME"] = home;
        _ingest.Variables["INGEST_DATA_DIR"] = null;

        await Task.WhenAll(Enumerable.Range(0, 3).Select(n => SqlAsync($"create table t{n} ()")));

        Assert.Equal(
            "3\t\ton\ton",
            await SqlAsync(
                "select count(*), current_setting('listen_addresses'), current_setting('fsync'), "
                    + "current_setting('synchronous_commit') from pg_tables where schemaname = 'public'"
            )
        );
        var folder = Path.Combine(home, ".local/share/ingest");
        Assert.Equal(
            UnixFileMode.UserRead | UnixFileMode.UserWrite | UnixFileMode.UserExecute,
            File.GetUnixFileMode(folder)
        );
        Assert.False(File.Exists(Path.Combine(folder, "cluster/postmaster.pid")));
    }

    [Fact]
    public async Task Overlapping_commands_share_the_server_and_the_last_stops_it()
    {
        await TestServer.CopyClusterAsync(DataDir);
        var first = await HoldAsync(_ingest.Start);
        var started = await SqlAsync(StartTime);
        var second = await HoldAsync(_ingest.Start);

        (await first.StopAsync()).Expect(0);
        Assert.Equal(started, await ShellAsync($"{second.Out.Trim()} -XAtc '{StartTime}'"));

        (await second.StopAsync()).Expect(0);
        Assert.False(File.Exists(PidFile));
    }

    [Fact]
    public async Task Server_outlives_the_command_that_started_it_and_stops_when_the_last_is_killed()
    {
        await TestServer.CopyClusterAsync(DataDir);
        var first = await HoldAsync(_ingest.StartProcess);
        var second = await HoldAsync(_ingest.StartProcess);
        var started = await SqlAsync(StartTime);

        // Ctrl+C goes to a process group, so a server that leads its own gets none.
        var server = File.ReadLines(PidFile).First();
        Assert.Equal(server, File.ReadAllText($"/proc/{server}/stat").Split(' ')[4]);

        await first.KillAsync();
        Assert.Equal(started, await SqlAsync(StartTime));

        await second.KillAsync();
        await Eventually.HoldsAsync(() => Task.FromResult(!File.Exists(PidFile)), "the watchdog to stop the server");
    }

    [Fact]
    public async Task Killed_server_is_started_again_with_its_data()
    {
        await TestServer.CopyClusterAsync(DataDir);
        await using var database = await Database.OpenAsync(new DatabaseOptions { DataDirectory = DataDir }, default);
        await SqlAsync("create table kept as select 7 as n");

        using (var server = Process.GetProcessById(int.Parse(File.ReadLines(PidFile).First())))
        {
            server.Kill();
        }

        Assert.Equal(
            7,
            await new RetryPolicy(database) { Wait = Eventually.Deadline }.RunAsync(
                token =>
                    database.InTransactionAsync(
                        (transaction, _) => transaction.Connection!.ScalarAsync<int>("select n from kept", [], token),
                        token
                    ),
                default
            )
        );
    }

    [Fact]
    public async Task Stale_pid_file_that_names_a_live_process_is_not_believed()
    {
        await TestServer.CopyClusterAsync(DataDir);
        File.WriteAllText(PidFile, $"{Environment.ProcessId}\n{DataDir}\n1\n5432\n.\n\n\nready\n");

        Assert.Equal("1", await SqlAsync("select 1"));
    }

    [Fact]
    public async Task Ordinary_user_runs_it_from_a_long_path_with_spaces()
    {
        var home = Directory.CreateDirectory(_ingest.Folder.PathOf($"my home {new string('x', 100)}")).FullName;
        var command = Shell.Quote(CommandRunner.BuiltProgram);
        if (Environment.IsPrivilegedProcess)
        {
            // The checkout may be closed to other users, so they get a copy of the command.
            Assert.SkipWhen(
                typeof(object).Assembly.Location.StartsWith("/root/"),
                "The .NET runtime is installed where only root can reach it."
            );
            var copy = Shell.Quote(_ingest.Folder.PathOf("bin"));
            await ShellAsync(
                $"cp -r {Shell.Quote(AppContext.BaseDirectory)} {copy} && chown -R 65534 "
                    + $"{Shell.Quote(_ingest.Folder.Path)}"
            );
            command = $"setpriv --reuid=65534 --regid=65534 --clear-groups {copy}/ingest";
        }

        Assert.Equal("1", await ShellAsync($"{command} sql 'select 1' --no-header --data-dir {Shell.Quote(home)}"));
    }

    [Fact]
    public async Task Missing_programs_give_the_install_command()
    {
        _ingest.Variables[PostgresInstallation.FolderVariable] = _ingest.Folder.Path;

        Assert.Matches(
            "install postgresql|add postgresql|-S postgresql",
            (await _ingest.RunAsync("status")).Expect(3).Error
        );
    }

    [Fact]
    public async Task Folder_of_a_version_that_is_gone_gives_upgrade_steps_that_work()
    {
        await TestServer.CopyClusterAsync(DataDir);
        var log = _ingest.Folder.PathOf("a.bin");
        Workload.Fixed.WriteFile(log, 10);
        string[] load = ["load", log, "--layout", Workload.Fixed.LayoutPath];
        (await _ingest.RunAsync(load)).Expect(0);
        var versionFile = Path.Combine(DataDir, "cluster/PG_VERSION");
        var version = File.ReadAllText(versionFile);

        File.WriteAllText(versionFile, "9.6\n");
        var error = (await _ingest.RunAsync("status")).Expect(3).Error;
        Assert.Contains("made by PostgreSQL 9.6, which is not installed", error);

        File.WriteAllText(versionFile, version);
        await ShellAsync(string.Join(" && ", error.Split('\n').Where(line => line.StartsWith("  "))));
        (await _ingest.RunAsync(load)).Expect(0);
        Assert.True(Directory.Exists($"{DataDir}.9.6"));
        Assert.Equal("10", await SqlAsync("select count(*) from fixed.readings"));
    }

    [Fact]
    public async Task Exec_finds_the_clients_of_the_servers_own_version_first()
    {
        await TestServer.CopyClusterAsync(DataDir);
        File.SetUnixFileMode(
            _ingest.Folder.Write("old/pg_dump", "#!/bin/sh\necho 'pg_dump (PostgreSQL) 9.6'\n"),
            UnixFileMode.UserRead | UnixFileMode.UserExecute
        );
        _ingest.Variables["PATH"] = $"{_ingest.Folder.PathOf("old")}:/bin:/sbin";

        var printed = (await _ingest.RunProcessAsync("sql", "--exec", "pg_dump --version")).Expect(0).Out;

        Assert.StartsWith(
            $"pg_dump (PostgreSQL) {File.ReadAllText(Path.Combine(DataDir, "cluster/PG_VERSION")).Trim()}.",
            printed
        );
    }

    [Fact]
    public async Task Server_that_does_not_start_shows_its_log()
    {
        await TestServer.CopyClusterAsync(DataDir);
        File.AppendAllText(Path.Combine(DataDir, "cluster/postgresql.conf"), "shared_bufers = 1GB\n");

        Assert.Contains(
            "unrecognized configuration parameter \"shared_bufers\"",
            (await _ingest.RunAsync("status")).Expect(3).Error
        );
    }

    [Theory]
    [InlineData("data", "Cannot keep the embedded database in")]
    [InlineData("data/PG_VERSION", "is itself a PostgreSQL data directory")]
    public async Task Folder_that_cannot_be_used_exits_2(string obstacle, string expected)
    {
        _ingest.Folder.Write(obstacle, "15\n");

        Assert.Contains(expected, (await _ingest.RunAsync("status")).Expect(2).Error);
    }

    private static async Task<RunningCommand> HoldAsync(Func<string[], RunningCommand> start)
    {
        var holder = start(["sql", "--hold"]);
        await holder.WaitForLogAsync("stays up");
        await holder.WaitUntilAsync(() => Task.FromResult(holder.Out.EndsWith('\n')), "the psql command");
        return holder;
    }

    private async Task<string> SqlAsync(string sql) =>
        (await _ingest.RunAsync("sql", sql, "--no-header")).Expect(0).Out.TrimEnd('\n');

    private async Task<string> ShellAsync(string script)
    {
        await using var shell = new CommandRunner { Program = "/bin/sh" };
        shell.Variables["PATH"] = $"{AppContext.BaseDirectory}:{shell.Variables["PATH"]}";
        return (await shell.RunProcessAsync("-c", $"cd {Shell.Quote(_ingest.Folder.Path)} && {script}"))
            .Expect(0)
            .Out.TrimEnd('\n');
    }
}
