using Ingest.Basics;
using Ingest.Sinks.Connections;
using Ingest.Sinks.Connections.Configuration;
using Microsoft.Extensions.Hosting;
using Microsoft.Extensions.Logging;

namespace Ingest.Worker;

/// <summary>Opens the database and runs the pipelines side by side. Once none is left, it ends the worker.</summary>
internal sealed class PipelineService(
    DatabaseOptions databaseOptions,
    IReadOnlyList<WorkerPipeline> pipelines,
    ILogger log
) : BackgroundService
{
    private ExitCode _ownOutcome;

    public IReadOnlyList<WorkerPipeline> Pipelines { get; } = pipelines;

    /// <summary>
    /// Null until it is open. Health is served before that, as an embedded server may take long to recover.
    /// </summary>
    public Database? Database { get; private set; }

    public ExitCode Outcome => Pipelines.Select(pipeline => pipeline.Outcome).Append(_ownOutcome).Max();

    protected override async Task ExecuteAsync(CancellationToken stoppingToken)
    {
        try
        {
            var database = await Database.OpenAsync(databaseOptions, stoppingToken);
            Database = database;
            if (database.IsEmbedded)
            {
                log.UsingEmbeddedServer(database.Address, database.PsqlCommand);
            }

            await Task.WhenAll(Pipelines.Select(Start));

            Task Start(WorkerPipeline pipeline) =>
                Task.Run(() => pipeline.RunAsync(database, stoppingToken), CancellationToken.None);
        }
        catch (Exception exception) when (!stoppingToken.IsCancellationRequested)
        {
            var failure = Failure.Of(exception);
            _ownOutcome = failure.Code;
            log.WorkerFailed(failure.Reason);
        }
    }
}
