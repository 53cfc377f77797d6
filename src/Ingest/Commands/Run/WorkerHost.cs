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
    /// A worker must be gone ten seconds after it is told to stop. An embedded server that needs longer for its last
    /// checkpoint finishes by itself.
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
            context.Surroundings,
            log.DatabaseNotice,
            log.DatabaseWarning
        );
        using var service = new PipelineService(databaseOptions, new WorkerSetup(context).CreatePipelines(), log);
        PipelineTelemetry[] telemetry = [.. service.Pipelines.Select(pipeline => pipeline.Telemetry)];
        using var export = new TelemetryExport(telemetry, context.Surroundings.Variables, log);
        using var server = WebServer.Bind(context.Settings, log);
        using var host = CreateHost(service, builder => server?.AddTo(builder, service, export, context.Time));
        using var overdue = new CancellationTokenSource(Timeout.InfiniteTimeSpan, context.Time);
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
            await CloseAsync(service, export, overdue.Token);
        }

        if (stopping.IsCancellationRequested)
        {
            var totals = telemetry.SelectMany(pipeline => pipeline.WithParts).Select(part => part.Totals).ToList();
            var records = totals.Sum(each => each.Counts.Records);
            var rejects = totals.Sum(each => each.Rejects.Sum());
            log.Stopped(records, rejects);
        }

        return service.Outcome;
    }

    /// <summary>Sends the last telemetry and closes the database, but waits only until the time is up.</summary>
    private static async Task CloseAsync(PipelineService service, TelemetryExport export, CancellationToken overdue)
    {
        var flushing = Task.Run(export.Flush, CancellationToken.None);
        var closing = service.Database?.DisposeAsync().AsTask() ?? Task.CompletedTask;
        try
        {
            await Task.WhenAll(flushing, closing).WaitAsync(overdue);
        }
        catch (OperationCanceledException) when (overdue.IsCancellationRequested)
        {
            // Nothing that is stored depends on either.
        }
    }

    private static IHost CreateHost(PipelineService service, Action<IHostBuilder> addWebServer)
    {
        // A bare builder reads no appsettings.json and no variables, so our own settings are the only ones.
        var builder = new HostBuilder();
        builder.ConfigureServices(services =>
        {
            services.AddSingleton<IHostLifetime, CommandLifetime>();
            services.AddHostedService(_ => service);
            services.Configure<HostOptions>(options =>
            {
                options.ShutdownTimeout = StopTimeout;
                options.ServicesStopConcurrently = true;
            });
        });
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
