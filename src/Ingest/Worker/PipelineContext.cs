using Ingest.Parsers.Decoding;
using Ingest.Settings;
using Ingest.Sinks.Connections;
using Ingest.Sinks.Ledger;
using Ingest.Sinks.Schema;
using Ingest.Telemetry;
using Microsoft.Extensions.Logging;

namespace Ingest.Worker;

/// <summary>What a running pipeline works with. The ledger is migrated, and the tables are checked.</summary>
/// <param name="Retry">Reports outages to <paramref name="Telemetry"/> and <paramref name="Log"/>.</param>
internal sealed partial record PipelineContext(SettingValues Settings, LoadPlan Plan, TableSet Tables, RetryPolicy Retry, PipelineTelemetry Telemetry, ILogger Log)
{
    public Database Database => Retry.Database;

    /// <summary>Migrates the ledger, and creates or checks the tables.</summary>
    /// <param name="retry">How to wait for the database, both now and in the context that is returned.</param>
    public static async Task<PipelineContext> OpenAsync(
        SettingValues settings, LoadPlan plan, RetryPolicy retry, PipelineTelemetry telemetry, ILogger log, CancellationToken cancellation)
    {
        var options = TableSettings.ToOptions(settings, plan.Layout, change => LogTablesChanged(log, change));
        var reporting = retry.ReportingTo(telemetry, log);
        var tables = await reporting.RunAsync(
            async token =>
            {
                await using (var connection = await retry.Database.ConnectAsync(token))
                {
                    await LedgerMigrations.ApplyAsync(connection, token);
                }

                return await TableSet.OpenAsync(retry.Database, options, plan.Tables, token);
            },
            cancellation);
        if (!plan.Options.ForcesInterpreter && plan.InterpreterReason is { } reason)
        {
            LogInterpreted(log, reason.TrimEnd('.'));
        }

        return new PipelineContext(settings, plan, tables, reporting, telemetry, log);
    }

    [LoggerMessage(EventId = 120, EventName = "TablesChanged", Level = LogLevel.Information, Message = "{Change}")]
    private static partial void LogTablesChanged(ILogger log, string change);

    [LoggerMessage(EventId = 121, EventName = "Interpreted", Level = LogLevel.Information, Message = "Records run in the interpreter, which is slower: {Reason}.")]
    private static partial void LogInterpreted(ILogger log, string reason);
}
