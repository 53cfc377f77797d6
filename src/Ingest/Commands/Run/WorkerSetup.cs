using Ingest.Catalog;
using Ingest.Parsers.Diagnostics;
using Ingest.Parsers.Model;
using Ingest.Settings;
using Ingest.Settings.Groups;
using Ingest.Sinks.Connections.Configuration;
using Ingest.Sinks.Mapping;
using Ingest.Sources;
using Ingest.Telemetry;
using Ingest.Worker;

namespace Ingest.Commands.Run;

/// <summary>
/// Makes a worker's pipelines from its settings, and finds as many mistakes as it can before anything starts.
/// </summary>
internal sealed class WorkerSetup(CommandContext context)
{
    /// <summary>Of a pipeline with neither a name nor a layout. Its formats are called after their schemas.</summary>
    private const string RecognisingName = "folder";

    private readonly List<Exception> _mistakes = [.. context.Configuration.Mistakes];

    /// <exception cref="AggregateException">Holds the mistakes of all of them.</exception>
    public List<WorkerPipeline> CreatePipelines()
    {
        CheckDatabase(context.Settings);
        List<WorkerPipeline> pipelines =
        [
            .. context.Configuration.Pipelines.Select(TryCreate).OfType<WorkerPipeline>(),
        ];
        Introduce(pipelines);
        return _mistakes.Count == 0 ? pipelines : throw new AggregateException(_mistakes);
    }

    private void Introduce(List<WorkerPipeline> pipelines)
    {
        var sources = pipelines.ConvertAll(pipeline => new PipelineSource(pipeline.Source, pipeline.Schema));
        var ownFiles = context.OwnFiles;
        foreach (var kind in SourceList.Kinds)
        {
            try
            {
                kind.Introduce(sources, ownFiles);
            }
            catch (UsageException mistake)
            {
                _mistakes.Add(mistake);
            }
        }
    }

    private void CheckDatabase(SettingValues settings)
    {
        try
        {
            if (settings.AreValid(DatabaseSettings.Group))
            {
                // What there is to say is logged later, when the database is opened.
                var options = DatabaseSettings.ToOptions(
                    settings,
                    context.Surroundings,
                    notify: _ => { },
                    warn: _ => { }
                );
                ConnectionSettings.Find(options);
            }
        }
        catch (UsageException mistake)
        {
            // The message names the flag, wherever the value came from.
            var flag = $"{DatabaseSettings.Db.Flag} ";
            _mistakes.Add(
                mistake.Message.StartsWith(flag)
                    ? settings.Mistake(DatabaseSettings.Db, $"the value {mistake.Message[flag.Length..]}")
                    : mistake
            );
        }
    }

    private WorkerPipeline? TryCreate(SettingValues settings)
    {
        var kind = TryChooseSource(settings);
        if (!settings.IsGiven(LayoutSettings.Layout) && settings.AreValid(LayoutSettings.Layout))
        {
            var canGoOn = kind is not null && settings.AreValid(LimitSettings.Group);
            return canGoOn ? Attempt(settings, () => CreateRecognising(settings, kind!)) : null;
        }

        var layout = TryReadLayout(settings);
        if (kind is null || layout is null)
        {
            return null;
        }

        return Attempt(settings, () => Create(settings, kind.Create(settings, layout)));
    }

    private SourceKind? TryChooseSource(SettingValues settings)
    {
        var sourceGroups = SourceList.Kinds.Select(kind => kind.Group);
        var areValid = settings.AreValid([LayoutSettings.Group, TableSettings.Group, .. sourceGroups]);
        return areValid ? Attempt(settings, () => SourceList.Choose(settings)) : null;
    }

    private Layout? TryReadLayout(SettingValues settings)
    {
        var areValid = settings.AreValid(LayoutSettings.Group, LimitSettings.Group);
        return areValid ? Attempt(settings, () => context.ReadLayout(settings)) : null;
    }

    private WorkerPipeline CreateRecognising(SettingValues settings, SourceKind kind)
    {
        var name = settings.Pipeline is null ? $"{LayoutSettings.Layout.Flag} FILE|NAME" : "'layout'";
        var source = kind.CreateRecognising(settings, context.CreateLog)
            ?? throw new UsageException(
                $"{name} is missing. Only files are recognised by their content, "
                    + $"so a pipeline that {kind.Wording.Activity} must name its layout."
            );
        return Create(settings, source, settings.Pipeline ?? RecognisingName, tables: []);
    }

    private WorkerPipeline Create(SettingValues settings, ISource source)
    {
        source.Plan.Prepare();
        return Create(settings, source, settings.Pipeline, source.Plan.Tables);
    }

    /// <param name="name">Null to call it after its schema.</param>
    private WorkerPipeline Create(SettingValues settings, ISource source, string? name, IReadOnlyList<Table> tables)
    {
        var schema = TableSettings.ToOptions(settings, source.Plan.Layout).Schema;
        name ??= schema;
        var log = context.CreateLog(name);
        var telemetry = new PipelineTelemetry(name, tables, context.Time, log);
        return new WorkerPipeline(settings, source, schema, telemetry, log, context.Time);
    }

    /// <summary>Notes a mistake and gives null, so that the search for more can go on.</summary>
    private T? Attempt<T>(SettingValues settings, Func<T> step)
        where T : class
    {
        try
        {
            return step();
        }
        catch (Exception mistake)
        {
            var needsPipelineName = mistake is UsageException && settings.Pipeline is not null;
            _mistakes.Add(needsPipelineName ? settings.Mistake(mistake.Message) : mistake);
            return null;
        }
    }
}
