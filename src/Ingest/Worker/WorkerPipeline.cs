using Ingest.Basics;
using Ingest.Pipeline;
using Ingest.Settings;
using Ingest.Sinks.Connections;
using Ingest.Sinks.Ledger;
using Ingest.Sinks.Retrying;
using Ingest.Sources;
using Ingest.Telemetry;
using Microsoft.Extensions.Logging;

namespace Ingest.Worker;

/// <summary>One pipeline of a worker, from its settings to its end. If it fails, the others go on.</summary>
internal sealed class WorkerPipeline(
    SettingValues settings,
    ISource source,
    string schema,
    PipelineTelemetry telemetry,
    ILogger log,
    TimeProvider time
)
{
    private static readonly TimeSpan ProbeInterval = TimeSpan.FromSeconds(2);
    private static readonly TimeSpan RestartPause = TimeSpan.FromMilliseconds(500);
    private static readonly TimeSpan ExpiryInterval = TimeSpan.FromMinutes(10);

    public ISource Source { get; } = source;

    public string Schema { get; } = schema;

    public PipelineTelemetry Telemetry { get; } = telemetry;

    public ExitCode Outcome => Telemetry.WithParts.Max(part => part.Outcome);

    /// <summary>Runs until it is stopped or fails, and never throws.</summary>
    public async Task RunAsync(Database database, CancellationToken stopping)
    {
        try
        {
            var context = await OpenAsync(new RetryPolicy(database), stopping);
            LogStart();
            while (!await TryLoadAsync(context, stopping))
            {
                log.LedgerWentBack();
                await Task.Delay(RestartPause, time, stopping);
                context = await OpenAsync(new RetryPolicy(database) { WaitsForAccess = true }, stopping);
            }

            Telemetry.Stopped();
        }
        catch (OperationCanceledException) when (stopping.IsCancellationRequested)
        {
            Telemetry.Stopped();
        }
        catch (Exception exception)
        {
            PipelineFailures.Report(exception, Telemetry, log);
        }
    }

    /// <summary>Without this, a pipeline that has nothing to load would look ready all through an outage.</summary>
    private static Task ProbeAsync(PipelineContext context, CancellationToken cancellation) =>
        context.Retry.RunAsync(context.Database.PingAsync, cancellation);

    private void LogStart()
    {
        if (Unrecognised.Is(Source.Plan))
        {
            log.RecognitionStarted(Source.Description);
        }
        else
        {
            log.PipelineStarted(Source.Description, Schema);
        }
    }

    private async Task ExpireAsync(PipelineContext context, CancellationToken cancellation)
    {
        foreach (var each in Source.Formats.Prepend(context))
        {
            await each.Retry.RunAsync(each.Tables.ExpireAsync, cancellation);
        }
    }

    private async Task<PipelineContext> OpenAsync(RetryPolicy retry, CancellationToken stopping)
    {
        var opened = await PipelineContext.OpenAsync(settings, Source.Plan, retry, Telemetry, log, time, stopping);

        // A login that is refused at the start is a mistake. Later it is most likely a password being rotated.
        return opened with
        {
            Retry = opened.Retry with { WaitsForAccess = true },
        };
    }

    /// <returns>False if the ledger has gone back, so that the source must forget what it knew of it.</returns>
    private async Task<bool> TryLoadAsync(PipelineContext context, CancellationToken stopping)
    {
        using var ending = CancellationTokenSource.CreateLinkedTokenSource(stopping);
        var probing = RepeatAsync(token => ProbeAsync(context, token), ProbeInterval, ending.Token);
        var expiring = RepeatAsync(token => ExpireAsync(context, token), ExpiryInterval, ending.Token);
        try
        {
            await Source.RunAsync(context, stopping);
            return true;
        }
        catch (LedgerWentBackException)
        {
            return false;
        }
        finally
        {
            await ending.CancelAsync();
            await Task.WhenAll(probing, expiring).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        }
    }

    private async Task RepeatAsync(Func<CancellationToken, Task> chore, TimeSpan interval, CancellationToken ending)
    {
        using var timer = new PeriodicTimer(interval, time);
        do
        {
            try
            {
                await chore(ending);
            }
            catch (Exception exception) when (!ending.IsCancellationRequested)
            {
                log.ChoreFailed(Failure.Of(exception).Reason);
            }
        } while (await timer.WaitForNextTickAsync(ending));
    }
}
