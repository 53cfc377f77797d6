using System.Diagnostics;
using Ingest.Basics;
using Ingest.Cli;

namespace Ingest.TestSupport;

/// <summary>
/// Runs <c>ingest</c>, in this process or as its own. The command sees none of the developer's settings, has a home and
/// so a data folder of its own, and serves on a free port. Disposing ends what is still running.
/// </summary>
internal sealed class CommandRunner : IAsyncDisposable
{
    private static readonly string[] InheritedVariables =
    [
        "PATH",
        "TMPDIR",
        "DOTNET_ROOT",
        Sinks.Embedded.PostgresInstallation.FolderVariable,
    ];

    private readonly List<RunningCommand> _started = [];
    private TempFolder? _folder;

    /// <param name="database">Becomes <c>INGEST_DB</c>.</param>
    public CommandRunner(string? database = null)
    {
        Variables["INGEST_LISTEN"] = "127.0.0.1:0";
        Variables["INGEST_DB"] = database;
        foreach (var name in InheritedVariables)
        {
            Variables[name] = Environment.GetEnvironmentVariable(name);
        }
    }

    /// <summary>The build puts the command beside the tests that refer to it.</summary>
    public static string BuiltProgram { get; } = Path.Combine(AppContext.BaseDirectory, "ingest");

    public string Program { get; set; } = BuiltProgram;

    /// <summary>
    /// For the test's own files. It is the working folder of a process, but not of a command in this process.
    /// </summary>
    public TempFolder Folder => _folder ??= new TempFolder();

    /// <summary>The whole environment of later commands. Null unsets a variable.</summary>
    public Dictionary<string, string?> Variables { get; } = [];

    /// <summary>Standard input of later commands.</summary>
    public byte[] Input { get; set; } = [];

    /// <summary>The clock of later commands in this process.</summary>
    public TimeProvider Time { get; set; } = TimeProvider.System;

    /// <summary>Runs one command in this process, with a runner of its own.</summary>
    public static async Task<CommandResult> RunOnceAsync(params string[] arguments)
    {
        await using var runner = new CommandRunner();
        return await runner.RunAsync(arguments);
    }

    public Task<CommandResult> RunAsync(params string[] arguments) => Start(arguments).WaitForExitAsync();

    public Task<CommandResult> RunProcessAsync(params string[] arguments) => StartProcess(arguments).WaitForExitAsync();

    /// <summary>Starts a command in this process.</summary>
    public RunningCommand Start(params string[] arguments)
    {
        var variables = CreateEnvironment();
        var input = Input;
        var time = Time;
        return Track(new RunningCommand(Run));

        Task<int> Run(TextWriter output, TextWriter error, CancellationToken stopping)
        {
            var surroundings = new Surroundings
            {
                Out = output,
                Error = error,
                OpenInput = () => new MemoryStream(input, writable: false),
                Variables = variables,
                Stopping = new(() => stopping),
                Time = time,
            };
            return Dispatcher.RunAsync(arguments, surroundings);
        }
    }

    public RunningCommand StartProcess(params string[] arguments)
    {
        var start = new ProcessStartInfo(Program, arguments)
        {
            WorkingDirectory = Folder.Path,
            RedirectStandardInput = true,
            RedirectStandardOutput = true,
            RedirectStandardError = true,
        };
        start.Environment.Clear();
        foreach (var (name, value) in CreateEnvironment())
        {
            start.Environment[name] = value;
        }

        return Track(new RunningCommand(Process.Start(start)!, Input));
    }

    public async ValueTask DisposeAsync()
    {
        await Task.WhenAll(_started.Select(command => command.DisposeAsync().AsTask()));
        _folder?.Dispose();
    }

    private Dictionary<string, string> CreateEnvironment()
    {
        var variables = new Dictionary<string, string?>(Variables);
        variables.TryAdd("HOME", Folder.Path);
        variables.TryAdd("INGEST_DATA_DIR", Folder.PathOf("data"));
        return variables
            .Where(variable => variable.Value is not null)
            .ToDictionary(variable => variable.Key, variable => variable.Value!);
    }

    private RunningCommand Track(RunningCommand command)
    {
        lock (_started)
        {
            _started.Add(command);
        }

        return command;
    }
}
