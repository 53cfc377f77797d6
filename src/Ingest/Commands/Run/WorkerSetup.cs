using Ingest.Catalog;
using Ingest.Parsers.Diagnostics;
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

        return _mistakes.Count == 0 ? pipelines : throw new AggregateException(_mistakes);
    }

    private void CheckDatabase(SettingValues settings)
    {
        try
        {
            if (settings.AreSound(DatabaseSettings.Group))
            {
                ConnectionSettings.Find(DatabaseSettings.ToOptions(settings, context.Surroundings.Variable, _ => { }));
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
        var isSound = settings.AreSound([
            LayoutSettings.Group,
            TableSettings.Group,
            .. SourceList.Kinds.Select(each => each.Group),
        ]);
        var kind = isSound ? Attempt(settings, () => SourceList.Choose(settings)) : null;
        var layout = settings.AreSound(LayoutSettings.Layout, LayoutSettings.ImportPath)
            ? Attempt(settings, () => context.ReadLayout(settings))
            : null;
        return kind is null || layout is null
            ? null
            : Attempt(settings, () => Create(settings, kind.Create(settings, layout)));
    }

    private WorkerPipeline Create(SettingValues settings, ISource source)
    {
        source.Plan.Prepare();
        var schema = TableSettings.ToOptions(settings, source.Plan.Layout).Schema;
        var name = settings.Pipeline ?? schema;
        var log = context.CreateLog(name);
        return new WorkerPipeline(
            settings,
            source,
            schema,
            new PipelineTelemetry(name, source.Plan.Tables, context.Time, log),
            log,
            context.Time
        );
    }

    private T? Attempt<T>(SettingValues settings, Func<T> step)
        where T : class
    {
        try
        {
            return step();
        }
        catch (Exception mistake)
        {
            _mistakes.Add(
                mistake is UsageException && settings.Pipeline is not null ? settings.Mistake(mistake.Message) : mistake
            );
            return null;
        }
    }
}
