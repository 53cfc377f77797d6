using System.Text.Json;
using Ingest.Parsers.Tables;
using Ingest.Sinks.Connections;
using Ingest.Telemetry;
using Ingest.Worker;

namespace Ingest.Web;

/// <summary>The JSON that the status page draws. It is the page's own, and no public contract.</summary>
internal sealed class StatusReport(PipelineService worker, ThroughputHistory history)
{
    public Task<byte[]> WriteAsync() => Task.FromResult(JsonSerializer.SerializeToUtf8Bytes(
        new
        {
            Commands.CommandLine.Version,
            Host = Environment.MachineName,
            Database = worker.Database?.Address,
            Now = DateTimeOffset.UtcNow,
            Pipelines = worker.Pipelines.Select(Describe),
        },
        JsonSerializerOptions.Web));

    private static object Describe(Table table, string schema, long rows) => new
    {
        table.Name,
        Kind = MetricCatalog.Label(table.Kind),
        table.Comment,
        Rows = rows,
        Query = $"select * from {Sql.Name(schema, table.Name)} limit 100",
        Columns = table.Columns.Select(column => new { column.Name, Type = column.Type.Sql, column.Comment }),
    };

    private object Describe(WorkerPipeline pipeline)
    {
        var (telemetry, totals) = (pipeline.Telemetry, pipeline.Telemetry.Totals);
        var (recordRates, rejectRates) = history.RatesOf(telemetry);
        return new
        {
            telemetry.Name,
            State = MetricCatalog.Label(telemetry.State),
            telemetry.Problem,
            Source = pipeline.Source.Description,
            Layout = pipeline.Source.Plan.Layout.Title ?? pipeline.Source.Plan.Layout.Id,
            pipeline.Schema,
            telemetry.StartedAt,
            totals.LastCommitAt,
            totals.Counts,
            RejectCount = totals.Rejects.Sum(),
            telemetry.BacklogFiles,
            Lag = telemetry.Lag.Values.Sum(),
            RecordRates = recordRates,
            RejectRates = rejectRates,
            Tables = telemetry.Tables.Zip(totals.Rows, (table, rows) => Describe(table, pipeline.Schema, rows)),
        };
    }
}
