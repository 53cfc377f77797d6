using Ingest.Basics;
using Ingest.Settings.Groups;
using Ingest.Telemetry;
using Ingest.Web;
using Ingest.Worker;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Hosting;

namespace Ingest.Commands.Run;

/// <summary>The host of <c>ingest run</c>: its pipelines, their metrics and the web server.</summary>
internal static class WorkerHost
{
    /// <summary>
    /// A stop may take ten seconds. An embedded server that needs longer for its last checkpoint finishes by itself.
    /// </summary>
    private static readonly TimeSpan ExitTimeout = TimeSpan.FromSeconds(8.5);

    /// <summary>The pipelines' part of that. The rest is for the last export and for closing the database.</summary>
    private static readonly TimeSpan StopTimeout = TimeSpan.FromSeconds(6.5);

    public static async Task<ExitCode> RunAsync(CommandContext context)
    {
        var stopping = context.Stopping;
        var log = context.CreateLog();
        var databaseOptions = DatabaseSettings.ToOptions(
            context.Settings,
            context.Surroundings.Variable,
            log.DatabaseNotice,
            log.DatabaseWarning
        );
        using var service = new PipelineService(databaseOptions, new WorkerSetup(context).CreatePipelines(), log);
        PipelineTelemetry[] telemetry = [.. service.Pipelines.Select(pipeline => pipeline.Telemetry)];
        using var export = new TelemetryExport(telemetry, context.Surroundings.Variables, log);
        using var server = WebServer.Bind(context.Settings, log);
        using var host = CreateHost(service, builder => server?.AddTo(builder, service, export));
        using var overdue = new CancellationTokenSource();
        using var countdown = stopping.Register(() => overdue.CancelAfter(ExitTimeout));
        try
        {
            await host.StartAsync(CancellationToken.None);
            await service.ExecuteTask!.WaitAsync(stopping).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
            await host.StopAsync(CancellationToken.None);
            if (!service.ExecuteTask.IsCompleted)
            {
                log.StopOverdue();
            }
        }
        finally
        {
            var closing = Task.WhenAll(
                Task.Run(export.Flush, CancellationToken.None),
                service.Database?.DisposeAsync().AsTask() ?? Task.CompletedTask
            );
            if (await Task.WhenAny(closing, Task.Delay(Timeout.Infinite, overdue.Token)) == closing)
            {
                await closing;
            }
        }

        if (stopping.IsCancellationRequested)
        {
            var (records, rejects) = (
                telemetry.Sum(pipeline => pipeline.Totals.Counts.Records),
                telemetry.Sum(pipeline => pipeline.Totals.Rejects.Sum())
            );
            log.Stopped(records, rejects);
        }

        return service.Outcome;
    }

    private static IHost CreateHost(PipelineService service, Action<IHostBuilder> addWebServer)
    {
        // A bare builder reads no appsettings.json and no variables, so the settings table is the only source of
        // settings.
        var builder = new HostBuilder().ConfigureServices(services =>
            services
                .AddSingleton<IHostLifetime, CommandLifetime>()
                .Configure<HostOptions>(options =>
                    (options.ShutdownTimeout, options.ServicesStopConcurrently) = (StopTimeout, true)
                )
                .AddHostedService(_ => service)
        );
        addWebServer(builder);
        return builder.Build();
    }

    /// <summary>Signals are the command's business, and the host leaves them alone.</summary>
    private sealed class CommandLifetime : IHostLifetime
    {
        public Task WaitForStartAsync(CancellationToken cancellationToken) => Task.CompletedTask;

        public Task StopAsync(CancellationToken cancellationToken) => Task.CompletedTask;
    }
}
