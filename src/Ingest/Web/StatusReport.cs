using System.Collections.Concurrent;
using System.Text.Json;
using Ingest.Basics;
using Ingest.Pipeline;
using Ingest.Sinks.Mapping;
using Ingest.Sinks.Queries;
using Ingest.Sinks.Statements;
using Ingest.Sources;
using Ingest.Telemetry;
using Ingest.Worker;

namespace Ingest.Web;

/// <summary>The JSON that the status page draws. It is the page's own, and no public contract.</summary>
internal sealed class StatusReport(PipelineService worker, ThroughputHistory history, TimeProvider time)
{
    private readonly ConcurrentDictionary<string, LedgerView> _ledgers = [];

    public async Task<byte[]> WriteAsync()
    {
        var pipelines = worker.Pipelines.SelectMany(ShownOf).ToList();
        if (worker.Database is { } database)
        {
            await Task.WhenAll(pipelines.Select(pipeline => LedgerOf(pipeline.Schema).RefreshAsync(database)));
        }

        var report = new
        {
            Product.Version,
            Host = Environment.MachineName,
            Database = worker.Database?.Address,
            Now = time.GetUtcNow(),
            Pipelines = pipelines.Select(Describe),
        };
        return JsonSerializer.SerializeToUtf8Bytes(report, JsonSerializerOptions.Web);
    }

    /// <summary>Formats come first, as the page opens on the first pipeline.</summary>
    private static IEnumerable<Shown> ShownOf(WorkerPipeline pipeline) =>
        pipeline.Telemetry.WithParts.OrderBy(each => each.Part is null).Select(each => new Shown(pipeline, each));

    private static object Describe(Table table, string schema) =>
        new
        {
            table.Name,
            Kind = Words.Of(table.Kind),
            table.Comment,
            Query = $"select * from {Sql.Name(schema, table.Name)} limit 100",
            Columns = table.Columns.Select(column => new
            {
                column.Name,
                Type = column.Type.Sql,
                column.Comment,
            }),
        };

    private static object Describe(SourceSummary source, PipelineTelemetry telemetry) =>
        new
        {
            source.Name,
            source.State,
            source.Problem,
            source.Records,
            source.RejectedBytes,
            source.Lag,
            source.LostOffsets,
            Progress = ShareDone(source, telemetry),
        };

    /// <summary>Null unless this worker is loading the source now, and knows its size.</summary>
    private static double? ShareDone(SourceSummary source, PipelineTelemetry telemetry)
    {
        var progress = telemetry.Progress.GetValueOrDefault(source.Id);
        return progress.Total > 0 ? (double)progress.Done / progress.Total : null;
    }

    private LedgerView LedgerOf(string schema) => _ledgers.GetOrAdd(schema, _ => new LedgerView(schema, time));

    private object Describe(Shown pipeline)
    {
        var telemetry = pipeline.Telemetry;
        var totals = telemetry.Totals;
        var tables = totals.RowsOfTablesInUse(telemetry.Tables).ToList();
        var ledger = LedgerOf(pipeline.Schema).Latest;
        var (recordRates, rejectRates) = history.RatesOf(telemetry);
        return new
        {
            telemetry.Name,
            State = Words.Of(telemetry.State),
            telemetry.Problem,
            Origin = pipeline.Source.Description,
            telemetry.Part?.Format,
            Recognises = telemetry.Part is null && Unrecognised.Is(pipeline.Source.Plan),
            pipeline.Source.Folder,
            pipeline.Schema,
            telemetry.StartedAt,
            totals.LastCommitAt,
            totals.Counts,
            Rows = tables.Select(each => each.Rows),
            RejectCount = totals.Rejects.Sum(),
            pipeline.Whole.Telemetry.BacklogFiles,
            Lag = pipeline.Source.HasLag ? telemetry.Lag.Values.Sum() : (long?)null,
            RecordRates = recordRates,
            RejectRates = rejectRates,
            Tables = tables.Select(each => Describe(each.Table, pipeline.Schema)),
            SourceStates = ledger.States,
            Sources = ledger.Sources.Select(source => Describe(source, telemetry)),
            ledger.Rejects,
            LedgerProblem = ledger.Problem,
        };
    }

    /// <summary>A pipeline, or the part of one that loads a recognised format.</summary>
    private sealed record Shown(WorkerPipeline Whole, PipelineTelemetry Telemetry)
    {
        public ISource Source => Whole.Source;

        public string Schema => Telemetry.Part?.Schema ?? Whole.Schema;
    }
}
