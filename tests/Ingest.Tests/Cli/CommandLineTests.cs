using System.Text.RegularExpressions;
using Ingest.Basics;
using Ingest.Cli;
using Ingest.TestSupport.Workloads;

namespace Ingest.Tests.Cli;

public sealed class CommandLineTests
{
    [Theory]
    [InlineData("lod", "There is no command 'lod'. Did you mean 'load'?")]
    [InlineData("--db x status", "The command comes before its options")]
    [InlineData("load f --layuot x", "There is no option --layuot. Did you mean '--layout'?")]
    [InlineData("load f --layout x --watch d", "'ingest load' does not take --watch.")]
    [InlineData("load --layout x", "FILE|DIR is missing.")]
    [InlineData("load f --layout", "--layout needs a value.")]
    [InlineData("load f --layout x --layout y", "--layout takes one value")]
    [InlineData("run --kafka 127.0.0.1:1 --topic t", "--layout FILE|NAME is missing.")]
    [InlineData("run --layout pcap", "Say what to load: --watch DIR")]
    [InlineData("run --config nowhere.yaml", "nowhere.yaml")]
    [InlineData("sql x --format jsn", "--format must be table, tsv, csv, json or excel. Did you mean 'json'?")]
    [InlineData("completion ksh", "The shell must be bash, zsh or fish.")]
    [InlineData("schema --layout pcap --partition-interval day", "--partition-interval: nothing is partitioned.")]
    [InlineData("run folder", "more arguments than the command takes")]
    public async Task Wrong_usage_exits_2_and_says_what_would_work(string line, string expected)
    {
        var result = (await CommandRunner.RunOnceAsync(line.Split(' '))).Expect(2);

        Assert.Contains(expected, result.Error);
        Assert.DoesNotContain("   at ", result.Error);
        Assert.Empty(result.Out);
    }

    [Theory]
    [InlineData("load f --dbb postgres://me:hunter2@db")]
    [InlineData("load f --dbb=postgres://me:hunter2@db")]
    [InlineData("run postgres://me:hunter2@db")]
    [InlineData("run --param hunter2")]
    public async Task Secret_that_is_out_of_place_is_not_repeated(string line) =>
        Assert.DoesNotContain("hunter2", (await CommandRunner.RunOnceAsync(line.Split(' '))).Expect(2).Error);

    [Theory]
    [InlineData("@log.bin")]
    [InlineData("nowhere/check")]
    [InlineData("--", "--log.bin")]
    public async Task Odd_file_name_is_taken_as_a_file_name(params string[] arguments)
    {
        await using var ingest = new CommandRunner { Variables = { ["INGEST_LAYOUT"] = Workload.Fixed.LayoutPath } };

        var result = await ingest.RunAsync(["check", .. arguments]);

        Assert.Contains(arguments[^1], result.Expect(2).Error);
        Assert.DoesNotContain("Usage:", result.Error);
    }

    [Fact]
    public async Task Definition_given_as_a_layout_points_to_import()
    {
        await using var ingest = new CommandRunner();
        var header = ingest.Folder.Write("probe.h", "struct sample { int id; };");

        Assert.Contains(
            $"ingest import c {header}",
            (await ingest.RunAsync("schema", "--layout", header)).Expect(2).Error
        );
    }

    [Fact]
    public async Task Command_about_one_pipeline_asks_which_of_several()
    {
        await using var ingest = new CommandRunner();
        var settings = ingest.Folder.Write(
            "ingest.yaml",
            "pipelines: {a: {layout: pcap}, b: {layout: utmp, schema: logins}}"
        );

        Assert.Contains(
            "Pick one with --pipeline: a, b.",
            (await ingest.RunAsync("schema", "--config", settings)).Expect(2).Error
        );
        Assert.Contains(
            "logins",
            (await ingest.RunAsync("schema", "--config", settings, "--pipeline", "b")).Expect(0).Out
        );
    }

    [Fact]
    public async Task Help_goes_to_standard_output_and_names_every_command_and_flag()
    {
        var overview = (await CommandRunner.RunOnceAsync("--help")).Expect(0).Out;
        foreach (var command in CommandList.Create())
        {
            var help = (await CommandRunner.RunOnceAsync(command.Name, "--help")).Expect(0).Out;

            Assert.Contains($"\n  {command.Name} ", overview);
            Assert.All(command.Options, option => Assert.Contains($"\n  {option.Name}", help));
            Assert.All(command.Flags.Settings, setting => Assert.Contains($"\n  {setting.Flag}", help));
        }
    }

    [Fact]
    public async Task Version_is_that_of_the_build()
    {
        var properties = File.ReadAllText(Repository.PathOf("Directory.Build.props"));
        var version = Regex.Match(properties, "<Version>(.*)</Version>").Groups[1].Value;

        Assert.Equal($"{version}\n", (await CommandRunner.RunOnceAsync("--version")).Expect(0).Out);
    }

    [Fact]
    public void Fault_of_our_own_exits_4_and_asks_for_a_report()
    {
        var failure = Failure.Of(new InvalidOperationException("broken"));

        Assert.Equal(4, (int)failure.Code);
        Assert.Contains("report it with the lines below.\nSystem.InvalidOperationException: broken", failure.Message);
    }

    [Fact]
    public async Task Closed_pipe_ends_the_command_quietly()
    {
        await using var shell = new CommandRunner { Program = "bash" };
        Workload.Fixed.WriteFile(shell.Folder.PathOf("log"), 20_000);

        var result = await shell.RunProcessAsync(
            "-c",
            """set -o pipefail; "$0" inspect log --layout "$1" --format jsonl --limit 20000 | head -n 1""",
            CommandRunner.BuiltProgram,
            Workload.Fixed.LayoutPath
        );

        Assert.Single(result.Expect(0).Lines);
        Assert.Empty(result.Error);
    }

    [Fact]
    public async Task Output_that_cannot_be_written_is_an_error()
    {
        await using var shell = new CommandRunner { Program = "bash" };

        var result = await shell.RunProcessAsync("-c", "\"$0\" --version 1</dev/null", CommandRunner.BuiltProgram);

        Assert.Contains("Cannot write to standard output", result.Expect(2).Error);
    }
}
