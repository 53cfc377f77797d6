using Ingest.Settings;
using Ingest.Settings.Groups;
using Ingest.Sinks.Connections;
using Ingest.Sinks.Ledger;
using Ingest.Sinks.Retrying;
using Ingest.Sinks.Rows;
using Ingest.Sinks.Writing;
using Ingest.Telemetry;
using Microsoft.Extensions.Logging;

namespace Ingest.Pipeline;

/// <summary>What a running pipeline works with. The ledger is migrated, and the tables are checked.</summary>
/// <param name="Retry">Reports outages to <paramref name="Telemetry"/> and <paramref name="Log"/>.</param>
internal sealed record PipelineContext(
    SettingValues Settings,
    TablePlan Plan,
    TableSet Tables,
    RetryPolicy Retry,
    PipelineTelemetry Telemetry,
    ILogger Log,
    TimeProvider Time
)
{
    public Database Database => Retry.Database;

    /// <summary>Migrates the ledger, and creates or checks the tables.</summary>
    /// <param name="retry">How to wait for the database, both now and in the context that is returned.</param>
    public static async Task<PipelineContext> OpenAsync(
        SettingValues settings,
        TablePlan plan,
        RetryPolicy retry,
        PipelineTelemetry telemetry,
        ILogger log,
        TimeProvider time,
        CancellationToken cancellation
    )
    {
        var options = TableSettings.ToOptions(settings, plan.Layout, log.TablesChanged);
        var reporting = retry.ReportingTo(telemetry, log) with { Notify = log.TablesChanged };
        var tables = await reporting.RunAsync(
            async token =>
            {
                await using (var connection = await retry.Database.ConnectAsync(token))
                {
                    await LedgerMigrations.ApplyAsync(connection, token);
                }

                return Unrecognised.Is(plan)
                    ? TableSet.Empty(retry.Database, options.Schema)
                    : await TableSet.OpenAsync(retry.Database, options, plan.Tables, token);
            },
            cancellation
        );
        var shouldCompile = !plan.Read.Options.ForcesInterpreter && !Unrecognised.Is(plan);
        if (shouldCompile && plan.InterpreterReason?.TrimEnd('.') is { } reason)
        {
            log.Interpreted(reason);
        }

        telemetry.Payloads ??= plan.Layout.Payloads.Count > 0 ? new PayloadWatch(plan) : null;
        plan.Decoders.OnCaseInterpreted = log.CaseInterpreted;
        return new PipelineContext(settings, plan, tables, reporting, telemetry, log, time);
    }
}
