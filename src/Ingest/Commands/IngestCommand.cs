using System.CommandLine;
using Ingest.Basics;
using Ingest.Configuring;
using Ingest.Settings;

namespace Ingest.Commands;

/// <summary>A subcommand: its own arguments and options, the settings that it takes, and what it does.</summary>
internal sealed class IngestCommand(string name, string description, Func<CommandContext, Task<ExitCode>> run)
    : Command(name, description)
{
    public IngestCommand(string name, string description, Func<CommandContext, ExitCode> run)
        : this(name, description, context => Task.FromResult(run(context))) { }

    public Func<CommandContext, Task<ExitCode>> Run { get; } = run;

    /// <summary>
    /// Settings and groups of them. Each setting becomes a flag, and is also read from its variable and the settings
    /// file.
    /// </summary>
    public IReadOnlyList<IEnumerable<Setting>> Settings { get; init; } = [];

    /// <summary>
    /// It runs although its settings have mistakes, and reports <see cref="Configuration.Mistakes"/> together with
    /// those that it finds.
    /// </summary>
    public bool ReportsMistakes { get; init; }

    /// <summary>Sentences that <c>--help</c> and the reference show after the description.</summary>
    public string? Details { get; init; }

    /// <summary>Whole command lines, each starting with <c>ingest</c>.</summary>
    public IReadOnlyList<string> Examples { get; init; } = [];

    /// <summary>A one-letter option may run into its value, as in a compiler's <c>-DNAME</c>.</summary>
    public bool TakesJoinedValues { get; init; }

    /// <summary>
    /// The flags of <see cref="Settings"/>. They are made on first use, so a start pays only for the command that runs.
    /// </summary>
    public SettingFlags Flags =>
        field ??= new SettingFlags([.. Settings.SelectMany(settings => settings).Distinct()], this);
}
