using System.Diagnostics;
using Ingest.Parsers.Decoding;
using Ingest.Parsers.Diagnostics;
using Ingest.Parsers.Records;
using Ingest.Sinks.Copy;
using Ingest.Sinks.Ledger;
using Ingest.Telemetry;
using Npgsql;

namespace Ingest.Pipeline;

/// <summary>
/// Stores one unit at a time: its rows, rejects and ledger entries in one transaction, however many attempts that
/// takes.
/// </summary>
internal sealed class UnitWriter(PipelineContext context, WorkerLease lease)
{
    /// <summary>
    /// A refusal that no record can be blamed for may be a passing clash with another writer, but not this often.
    /// </summary>
    private const int MaxUnexplainedRefusals = 5;

    private readonly CommitLog _commits = new(lease);
    private readonly Dictionary<RecordKey, string> _refusals = [];
    private Decoders? _decoders;
    private int _unexplainedRefusals;

    /// <summary>
    /// COMMIT was sent and no answer came, so the unit must not be written again before the ledger has been asked.
    /// </summary>
    private bool _isInDoubt;

    /// <summary>How long the last attempt's transaction took.</summary>
    public TimeSpan CommitTime { get; private set; }

    public async Task<UnitOutcome> WriteAsync(Job job, CancellationToken cancellation)
    {
        _refusals.Clear();
        (_isInDoubt, _unexplainedRefusals) = (false, 0);
        while (true)
        {
            switch (await context.Retry.RunAsync(token => AttemptAsync(job, token), cancellation))
            {
                case LedgerVerdict.Commit:
                    _commits.Confirm();
                    return UnitOutcome.Committed;
                case LedgerVerdict.Fenced:
                    return UnitOutcome.Fenced;
                default:
                    _decoders ??= new Decoders(context.Plan.Read);
                    _decoders.Refusals = _refusals.Count > 0 ? _refusals : null;
                    job.Decode(_decoders);
                    break;
            }
        }
    }

    private async Task<LedgerVerdict> AttemptAsync(Job job, CancellationToken cancellation)
    {
        if (_isInDoubt && await HasCommittedAsync(cancellation))
        {
            return LedgerVerdict.Commit;
        }

        _isInDoubt = false;
        await context.Tables.PrepareAsync(job.Rows, cancellation);
        await using var connection = await context.Database.ConnectAsync(cancellation);
        try
        {
            return await StoreAsync(connection, job, cancellation);
        }
        catch (RowsRefusedException refusal)
        {
            NoteRefusals(job, refusal, refusal.Found ?? await FindRefusalsAsync(connection, job, cancellation));
            return LedgerVerdict.DecodeAgain;
        }
    }

    private async Task<bool> HasCommittedAsync(CancellationToken cancellation)
    {
        await using var connection = await context.Database.ConnectAsync(cancellation);
        return await _commits.HasCommittedAsync(connection, cancellation);
    }

    private async Task<LedgerVerdict> StoreAsync(NpgsqlConnection connection, Job job, CancellationToken cancellation)
    {
        using var span = Tracing.StartCommit(job.Trace);
        var started = Stopwatch.GetTimestamp();
        await using var transaction = await _commits.BeginAsync(connection, cancellation);
        await PrepareAsync(connection, job, cancellation);
        await context.Tables.WriteAsync(transaction, job.Rows, cancellation);
        await RejectLedger.WriteAsync(connection, job.Rows.Rejects, cancellation);
        var verdict = await job.Unit.RecordAsync(connection, cancellation);
        if (verdict == LedgerVerdict.Commit)
        {
            _isInDoubt = true;
            await transaction.CommitAsync(cancellation);
            CommitTime = Stopwatch.GetElapsedTime(started);
        }

        return verdict;
    }

    private async Task PrepareAsync(NpgsqlConnection connection, Job job, CancellationToken cancellation)
    {
        await context.Tables.TakeTurnAsync(connection, job.Rows, cancellation);
        await job.Unit.PrepareAsync(connection, cancellation);
    }

    private async Task<Refusals> FindRefusalsAsync(NpgsqlConnection connection, Job job, CancellationToken cancellation)
    {
        await using var transaction = await _commits.BeginAsync(connection, cancellation);
        await PrepareAsync(connection, job, cancellation);
        return await context.Tables.FindRefusalsAsync(transaction, job.Rows, cancellation);
    }

    private void NoteRefusals(Job job, RowsRefusedException refusal, Refusals found)
    {
        // A message is refused with its header. A file's header has the key of a record at offset 0, so it is kept
        // apart.
        var known = _refusals.Count;
        foreach (var (key, reason) in found.Records.Concat(context.Plan.Keys.HasPosition ? found.Headers : []))
        {
            _refusals[key] = reason;
        }

        job.Unit.RefuseHeaders(found.Headers);
        var isExplained = _refusals.Count > known || (found.Headers.Count > 0 && !context.Plan.Keys.HasPosition);
        if (!isExplained && ++_unexplainedRefusals == MaxUnexplainedRefusals)
        {
            throw new UsageException(
                "PostgreSQL refuses batches for the table "
                    + $"{context.Tables.Schema}.{context.Plan.Tables[refusal.TableIndex].Name}, "
                    + $"and no single record is the cause: {refusal.Message}. "
                    + "Look at the table's triggers and constraints."
            );
        }
    }
}
