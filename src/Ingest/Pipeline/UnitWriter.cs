using Ingest.Parsers.Decoding;
using Ingest.Sinks.Copy;
using Ingest.Sinks.Ledger;
using Ingest.Sinks.Writing;
using Ingest.Telemetry;

namespace Ingest.Pipeline;

/// <summary>Stores one unit at a time, however many attempts that takes.</summary>
internal sealed class UnitWriter(PipelineContext context, WorkerLease lease)
{
    private readonly CommitLog _commits = new(lease);
    private Decoders? _decoders;

    /// <summary>How long the last transaction that was seen to commit took.</summary>
    public TimeSpan CommitTime { get; private set; }

    public async Task<UnitOutcome> WriteAsync(Job job, CancellationToken cancellation)
    {
        var ledger = new UnitLedger(job, _commits, context.Database.Time);
        var writer = new BatchWriter(context.Tables, job.Rows, ledger);
        while (true)
        {
            switch (await context.Retry.RunAsync(token => AttemptAsync(job, writer, ledger, token), cancellation))
            {
                case WriteOutcome.Committed:
                    _commits.Confirm();
                    CommitTime = ledger.CommitTime ?? CommitTime;
                    return UnitOutcome.Committed;
                case WriteOutcome.ClaimLost:
                    return UnitOutcome.Fenced;
                default:
                    DecodeAgain(job, writer.Refusals);
                    break;
            }
        }
    }

    private async Task<WriteOutcome> AttemptAsync(
        Job job,
        BatchWriter writer,
        UnitLedger ledger,
        CancellationToken cancellation
    )
    {
        if (await ledger.HasCommittedUnseenAsync(context.Database, cancellation))
        {
            return WriteOutcome.Committed;
        }

        await context.Tables.PrepareAsync(job.Rows, cancellation);
        await using var connection = await context.Database.ConnectAsync(cancellation);
        using var span = Tracing.StartCommit(job.Trace);
        return await writer.WriteAsync(connection, cancellation);
    }

    private void DecodeAgain(Job job, Refusals refusals)
    {
        if (context.Plan.Map.Options.HasHeaderPerMessage)
        {
            // The decoder rejects the whole message of a refused header.
            foreach (var (key, reason) in refusals.Headers)
            {
                refusals.Records[key] = reason;
            }
        }
        else
        {
            // A file's header has the key of a record at offset 0, so the unit hears of it instead, and only once.
            job.Unit.RefuseHeaders(refusals.Headers);
            refusals.Headers.Clear();
        }

        _decoders ??= new Decoders(context.Plan.Read);
        _decoders.Refusals = refusals.Records.Count > 0 ? refusals.Records : null;
        job.Decode(_decoders);
    }
}
