using System.CommandLine;
using Ingest.Basics;
using Ingest.Catalog;
using Ingest.Configuring;
using Ingest.Formats.Layouts;
using Ingest.Output;
using Ingest.Parsers.Diagnostics;
using Ingest.Parsers.Model;
using Ingest.Settings;
using Ingest.Settings.Groups;
using Ingest.Sinks.Connections;
using Ingest.Sinks.Connections.Configuration;
using Ingest.Sinks.Rows;
using Ingest.Sources.Files;
using Ingest.Sources.Files.Filtering;
using Ingest.Telemetry;
using Microsoft.Extensions.Logging;

namespace Ingest.Commands;

/// <summary>What a running command was given, and all that it may use of the process.</summary>
internal sealed class CommandContext(ParseResult parsed, Configuration configuration, Surroundings surroundings)
{
    private static readonly string[] ConnectionFileVariables =
    [
        "PGPASSFILE",
        "PGSERVICEFILE",
        "PGSSLCERT",
        "PGSSLKEY",
        "PGSSLROOTCERT",
    ];

    private readonly List<string> _layoutFiles = [];

    public Surroundings Surroundings { get; } = surroundings;

    /// <summary>For results. It is buffered unless it is a terminal.</summary>
    public TextWriter Out => Surroundings.Out;

    /// <summary>For everything that is not a result.</summary>
    public TextWriter Error => Surroundings.Error;

    /// <summary>
    /// Cancelled by SIGTERM or Ctrl+C. Until a command first reads this, those signals end the process at once.
    /// </summary>
    public CancellationToken Stopping => Surroundings.Stopping.Value;

    public TimeProvider Time => Surroundings.Time;

    public Configuration Configuration { get; } = configuration;

    /// <summary>The settings of the one pipeline that the command is about.</summary>
    public SettingValues Settings => Configuration.Chosen;

    /// <summary>Without one, a command that reads files recognises their formats.</summary>
    public bool HasLayout => RequireOnePipeline().IsGiven(LayoutSettings.Layout);

    public DatabaseOptions DatabaseOptions => DatabaseSettings.ToOptions(Settings, Surroundings, Notify, Warn);

    /// <summary>
    /// What the command itself reads or writes, which is never input, even in a folder that it loads.
    /// </summary>
    public IReadOnlyList<string> OwnFiles
    {
        get
        {
            var ofSources = SourceList.Kinds.SelectMany(kind => Configuration.Pipelines.SelectMany(kind.OwnFiles));
            var payloads = Configuration.Pipelines.SelectMany(pipeline => pipeline.Get(LayoutSettings.Payload));
            var secrets = ConnectionFileVariables.Select(Surroundings.Variable);
            string?[] paths =
            [
                "/dev/stdout",
                "/dev/stderr",
                Configuration.FilePath,
                .. ofSources,
                .. secrets,
                .. _layoutFiles,
                .. payloads.Select(text => text[PayloadText.StartOfLayout(text)..]).Where(Path.HasExtension),
            ];
            return [.. paths.OfType<string>().Where(File.Exists).Select(Path.GetFullPath).Distinct()];
        }
    }

    public FileFilter FileFilter => FileSettings.ToFilter(Settings) with { SkippedFiles = OwnFiles };

    /// <summary>The same command, about one pipeline with these settings.</summary>
    public CommandContext With(SettingValues settings) =>
        new(parsed, Configuration with { Pipelines = [settings] }, Surroundings);

    public T? Get<T>(Option<T> option) => parsed.GetValue(option);

    public bool IsGiven(Option option) => parsed.GetResult(option) is { Implicit: false };

    public T Get<T>(Argument<T> argument) =>
        parsed.GetValue(argument) switch
        {
            string path when argument.TakesPaths() => (T)(object)Resolve(path),
            string[] paths when argument.TakesPaths() => (T)(object)Array.ConvertAll(paths, Resolve),
            var value => value!,
        };

    public T Get<T>(Setting<T> setting) => Settings.Get(setting);

    /// <summary>Tells the user one sentence, which may hold their text.</summary>
    public void Notify(string sentence) => Error.WriteLine(TerminalText.Escape(sentence));

    /// <summary>Tells the user that something they gave has no effect, or not the one that they meant.</summary>
    public void Warn(string sentence) => Warnings.Write(Error, sentence);

    public void Warn(IReadOnlyList<Diagnostic> warnings)
    {
        if (warnings.Count > 0)
        {
            Error.Write(DiagnosticRenderer.Render(warnings));
        }
    }

    /// <summary>Reads the layout that the settings name, and prints its warnings.</summary>
    public Layout ReadLayout(SettingValues? settings = null)
    {
        settings ??= RequireOnePipeline();
        var layout = LoadLayout(settings);
        _layoutFiles.AddRange(layout.Types.Select(type => type.Position.File).Distinct());
        Warn(layout.Warnings);
        return layout;
    }

    /// <summary>Reads the layout and maps it to tables. Call <see cref="TablePlan.Prepare"/> before decoding.</summary>
    public TablePlan CreatePlan()
    {
        var plan = TablePlan.Create(ReadLayout(), LayoutSettings.ToReadOptions(Settings));
        if (Get(FileSettings.Preallocated) && plan.Read.NeedsCompleteInput)
        {
            Warn("preallocated has no effect: the layout uses a file's size or its end, so all of it is read.");
        }

        return plan;
    }

    /// <summary>Opens the database that the settings name, or else starts or joins the embedded one.</summary>
    public Task<Database> OpenDatabaseAsync() => Database.OpenAsync(DatabaseOptions, Stopping);

    /// <summary>A rate-limited log on standard error, in the form that the settings ask for.</summary>
    public ILogger CreateLog(string? pipeline = null) =>
        new LineLogger(Error, pipeline, Get(LogSettings.Level), Get(LogSettings.Format), Time)
        {
            IsColoured = Surroundings.ErrorTerminal is { HasColour: true },
        };

    private static Layout LoadLayout(SettingValues settings)
    {
        var name = settings.Require(LayoutSettings.Layout);
        if (name.Contains("://") && !Path.Exists(name))
        {
            throw settings.Mistake(
                LayoutSettings.Layout,
                "this is a URL, but a layout must be a local file. To name a database, use --db."
            );
        }

        try
        {
            return LayoutSettings.Load(name, settings);
        }
        catch (DiagnosticException) when (SettingsFile.HoldsSettings(name))
        {
            throw new UsageException($"'{name}' is a settings file, not a layout. Give it as: --config {name}");
        }
    }

    /// <summary>Pipelines that have layouts of their own leave it open which layout is meant.</summary>
    private SettingValues RequireOnePipeline()
    {
        if (Configuration.Pipelines.Count == 1 || Settings.IsGiven(LayoutSettings.Layout))
        {
            return Settings;
        }

        var names = string.Join(", ", Configuration.Pipelines.Select(each => each.Pipeline));
        throw Settings.Mistake($"The settings file has several pipelines. Pick one with --pipeline: {names}.");
    }

    private string Resolve(string path) => TypedPaths.Resolve(path, Surroundings.Variable("HOME"));
}
