using Ingest.Catalog;
using Ingest.Parsers.Diagnostics;
using Ingest.Parsers.Model;
using Ingest.Settings;
using Ingest.Settings.Groups;
using Ingest.Sinks.Connections.Configuration;
using Ingest.Sources;
using Ingest.Telemetry;
using Ingest.Worker;

namespace Ingest.Commands.Run;

/// <summary>
/// Makes a worker's pipelines from its settings, and finds as many mistakes as it can before anything starts.
/// </summary>
internal sealed class WorkerSetup(CommandContext context)
{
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
        var areValid = settings.AreValid(LayoutSettings.Layout, LayoutSettings.ImportPath);
        return areValid ? Attempt(settings, () => context.ReadLayout(settings)) : null;
    }

    private WorkerPipeline Create(SettingValues settings, ISource source)
    {
        source.Plan.Prepare();
        var schema = TableSettings.ToOptions(settings, source.Plan.Layout).Schema;
        var name = settings.Pipeline ?? schema;
        var log = context.CreateLog(name);
        var telemetry = new PipelineTelemetry(name, source.Plan.Tables, context.Time, log);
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
