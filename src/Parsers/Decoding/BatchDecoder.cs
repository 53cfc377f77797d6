using Ingest.Parsers.Framing;
using Ingest.Parsers.Interpreting;
using Ingest.Parsers.Rows;
using Ingest.Parsers.Values;

namespace Ingest.Parsers.Decoding;

/// <summary>What became of a framed batch, or of as much of it as the rows had room for.</summary>
/// <param name="Rest">The first record that was left for later, if one was.</param>
internal readonly record struct DecodedPart(DecodeCounts Counts, RecordBoundary? Rest);

/// <summary>Turns framed bytes into rows and rejects. Each thread needs its own.</summary>
internal sealed class BatchDecoder(LoadPlan plan)
{
    /// <summary>A message cannot go on in another transaction, so its rejects have a ceiling.</summary>
    public const int MaxMessageRejects = 100_000;

    /// <summary>And so have its rows. This leaves room for one more large record in the largest buffer.</summary>
    private const long MaxMessageRowBytes = 768 << 20;

    private readonly RowMarks _marks = new(plan.Tables.Count);
    private MessageDecoder? _messages;
    private RowBatch? _trialRows;
    private RowBudget _budget;
    private Action<int>? _onGrowing;

    /// <summary>The last run failed as some record's rows outgrew the largest buffer. It does not say which.</summary>
    private bool _hasOverflowed;

    /// <summary>
    /// Records to reject for the given reason instead of writing them; set to decode again what PostgreSQL refused.
    /// </summary>
    public IReadOnlyDictionary<RecordKey, string>? Refusals { get; set; }

    public LoadPlan Plan { get; } = plan;

    internal RecordRun Run { get; } = new(plan);

    private MessageDecoder Messages => _messages ??= new MessageDecoder(this);

    /// <summary>Appends a batch of a file. The batch is left as it is, and can be decoded again.</summary>
    public DecodeCounts Decode(FramedBatch batch, long sourceId, RowBatch rows) =>
        Decode(batch, from: null, new RowOrigin(sourceId), rows, RowBudget.Unlimited).Counts;

    /// <summary>The same, but it stops after the record that fills the rows. It decodes one record at least.</summary>
    /// <param name="from">The <see cref="DecodedPart.Rest"/> of an earlier call; null for the batch's start.</param>
    public DecodedPart DecodeUntilFull(FramedBatch batch, RecordBoundary? from, long sourceId, RowBatch rows) =>
        Decode(batch, from, new RowOrigin(sourceId), rows, rows.Budget);

    /// <summary>
    /// Appends a message: its header row, its records and its rejects. <paramref name="cells"/> fill
    /// <see cref="PlanOptions.MessageColumns"/>.
    /// </summary>
    public DecodeCounts DecodeMessage(
        ReadOnlySpan<byte> message,
        long sourceId,
        long offset,
        ReadOnlySpan<byte> cells,
        RowBatch rows
    ) => Messages.Decode(message, sourceId, offset, cells, rows);

    /// <summary>
    /// Appends stored bytes (a reject, or <c>_raw</c>) as the records that start at <paramref name="start"/>. What
    /// still does not decode is rejected again. <paramref name="header"/> is the input up to its records; no header row
    /// is written.
    /// </summary>
    public DecodeCounts DecodeStored(
        ReadOnlyMemory<byte> header,
        ReadOnlyMemory<byte> stored,
        RecordKey start,
        ReadOnlySpan<byte> cells,
        RowBatch rows
    ) => new StoredDecoder(this, header, stored, start).Decode(cells.ToArray(), rows);

    /// <summary>Lets go of the memory that a rare large record or message took.</summary>
    public void Release()
    {
        Run.Release();
        _messages?.Release();
    }

    /// <summary>Decodes all that an open framer gives. What is past the limits of a message is one reject.</summary>
    /// <param name="keptRestBytes">The bytes that such a reject keeps.</param>
    internal DecodeCounts DecodeAll(
        InputFramer framer,
        FramedBatch batch,
        RowOrigin origin,
        RowBatch rows,
        int keptRestBytes
    )
    {
        var budget = new RowBudget(rows.HeldBytes + MaxMessageRowBytes, rows.Rejects.Count + MaxMessageRejects);
        var counts = default(DecodeCounts);
        RecordBoundary? rest = null;
        while (framer.ReadBatch(batch, 1 << 20))
        {
            if (rest is null && budget.IsSpentBy(rows) && !batch.IsDamagedTail)
            {
                rest = batch.Start;
            }
            else if (rest is null)
            {
                var part = Decode(batch, from: null, origin, rows, budget);
                counts += part.Counts;
                rest = part.Rest;
            }
        }

        if (rest is not { Offset: var start })
        {
            return counts;
        }

        var byteCount = framer.Position.Offset - start;
        var data = new byte[Math.Min(byteCount, keptRestBytes)];
        framer.Input.Read(start, data);
        var reason =
            $"what comes before these bytes reaches the limit of {MaxMessageRejects} rejects or "
            + $"{MaxMessageRowBytes >> 20} MiB of rows for one message or stored range; replay decodes further";
        rows.Rejects.Add(new Reject(origin.KeyAt(start), byteCount, RejectKind.Limit, reason, data));
        return counts + new DecodeCounts(0, 0, byteCount, 0);
    }

    /// <summary>
    /// Why the record that the run is aimed at does not decode, or null if it does. No rows are kept.
    /// </summary>
    internal DataException? Try()
    {
        var start = new RecordBoundary(Run.Offset, Run.Index);
        Run.RowOrigin = TrialOrigin;
        Run.Rows = TrialRows;
        var isGood = TryDecode(start, TrialRows);
        TrialRows.Clear();
        return isGood ? null : Run.Failure;
    }

    /// <summary>Throws if the header row cannot be stored.</summary>
    internal void TryHeader(RecordArea area)
    {
        try
        {
            Run.Writer.WriteHeader(area.Top, TrialOrigin, TrialRows);
        }
        catch (BufferLimitException tooLarge)
        {
            throw new DataException(RejectKind.Limit, tooLarge.Message, null, 0, 0);
        }
        finally
        {
            TrialRows.Clear();
        }
    }

    /// <summary>
    /// Runs until the stop, past any <c>repeat-until</c>, which is the framer's concern. False at a bad record.
    /// </summary>
    internal bool RunAll(RecordRunner runner)
    {
        _hasOverflowed = false;
        try
        {
            RunStatus status;
            while ((status = runner(Run)) == RunStatus.Ended) { }

            return status == RunStatus.Stopped;
        }
        catch (BufferLimitException tooLarge)
        {
            Run.Failure = new DataException(RejectKind.Limit, tooLarge.Message, null, Run.Offset, 0);
            _hasOverflowed = true;
            return false;
        }
    }

    private RowOrigin TrialOrigin => new(0, Plan.Options.IsForMessages ? 0 : null);

    private RowBatch TrialRows => _trialRows ??= Plan.CreateRows();

    private DecodedPart Decode(
        FramedBatch batch,
        RecordBoundary? from,
        RowOrigin origin,
        RowBatch rows,
        RowBudget budget
    )
    {
        var firstReject = rows.Rejects.Count;
        var (counts, rest) = batch.Runs.Count > 0 ? DecodeRuns(batch, from, origin, rows, budget) : default;
        var ownRejectsEnd = rows.Rejects.Count;
        foreach (var reject in batch.Rejects)
        {
            var isOutside = reject.Key.Offset < from?.Offset || reject.Key.Offset >= rest?.Offset;
            if (!isOutside)
            {
                rows.Rejects.Add(reject with { Key = origin.KeyAt(reject.Key.Offset) });
                counts += new DecodeCounts(0, 0, reject.ByteCount, 0);
            }
        }

        if (ownRejectsEnd > firstReject && rows.Rejects.Count > ownRejectsEnd)
        {
            rows.Rejects.Sort(firstReject, rows.Rejects.Count - firstReject, Reject.ByPlace);
        }

        var partBytes = (rest ?? batch.End).Offset - (from ?? batch.Start).Offset;
        var isWhole = from is null && rest is null;
        var skippedBytes = isWhole ? batch.SkippedBytes : partBytes - counts.LoadedBytes - counts.RejectedBytes;
        return new DecodedPart(counts with { SkippedBytes = skippedBytes }, rest);
    }

    private DecodedPart DecodeRuns(
        FramedBatch batch,
        RecordBoundary? from,
        RowOrigin origin,
        RowBatch rows,
        RowBudget budget
    )
    {
        Run.RowOrigin = origin;
        Run.Rows = rows;
        _budget = budget;
        rows.OnGrowing = _onGrowing ??= StopIfFull;
        try
        {
            var counts = default(DecodeCounts);
            var hasBegun = false;
            foreach (var frames in batch.Runs)
            {
                if (frames.End.Offset <= from?.Offset)
                {
                    continue;
                }

                if (hasBegun && budget.IsSpentBy(rows))
                {
                    return new DecodedPart(counts, frames.Start);
                }

                batch.Show(frames, Run);
                var start = frames.Start.Offset < from?.Offset ? from.Value : frames.Start;
                var part = Decode(frames with { Start = start }, batch, rows);
                counts += part.Counts;
                hasBegun = true;
                if (part.Rest is not null)
                {
                    return part with { Counts = counts };
                }
            }

            return new DecodedPart(counts, null);
        }
        finally
        {
            rows.OnGrowing = null;
            Run.Release();
        }
    }

    /// <summary>Runners read their stop before each record, so moving it ends the run after the present one.</summary>
    private void StopIfFull(int moreBytes)
    {
        if (Run.Rows!.HeldBytes + moreBytes >= _budget.HeldBytes)
        {
            Run.StopIndex = 0;
        }
    }

    private DecodedPart Decode(FrameRun frames, FramedBatch batch, RowBatch rows)
    {
        var (rejectedRecords, rejectedBytes) = (0L, 0L);
        var next = frames.Start;
        var seeksOverflow = false;
        bool GoesOn() => next.Index < frames.End.Index && (next == frames.Start || !_budget.IsSpentBy(rows));
        while (GoesOn())
        {
            if (Refusals is null or { Count: 0 } && !seeksOverflow)
            {
                next = DecodeUpToBadRecord(next, frames.End.Index, rows, out seeksOverflow);
            }

            if (GoesOn())
            {
                var end = EndOf(next);
                if (DecodeOne(next, end, batch, rows) is { } reject)
                {
                    rows.Rejects.Add(reject);
                    (rejectedRecords, rejectedBytes) = (rejectedRecords + 1, rejectedBytes + reject.ByteCount);
                    seeksOverflow &= !_hasOverflowed;
                }

                next = new RecordBoundary(end, next.Index + 1);
            }
        }

        var frameCount = next.Index - frames.Start.Index - rejectedRecords;
        var records = Plan.Use.Embedding is null ? frameCount : frameCount * batch.Area!.Kept!.Items.Count;
        var counts = new DecodeCounts(records, next.Offset - frames.Start.Offset - rejectedBytes, rejectedBytes, 0);
        return new DecodedPart(counts, next.Index < frames.End.Index ? next : null);
    }

    /// <summary>
    /// Marking every table before each record would slow all records for the sake of a few. So a failure drops the
    /// rows of the whole stretch, and its good records run again.
    /// </summary>
    private RecordBoundary DecodeUpToBadRecord(RecordBoundary from, long stopIndex, RowBatch rows, out bool overflows)
    {
        overflows = false;
        _marks.Set(rows);
        while (true)
        {
            Run.Aim(from.Offset, from.Index);
            Run.StopIndex = stopIndex;
            if (RunAll(Plan.DecodeFramed.Fastest))
            {
                return new RecordBoundary(Run.Offset, Run.Index);
            }

            _marks.RollBack(rows);
            stopIndex = Run.Index;
            overflows |= _hasOverflowed;
        }
    }

    private long EndOf(RecordBoundary record)
    {
        Run.Aim(record.Offset, record.Index);
        return RunAll(Plan.Skim.Fastest)
            ? Run.Offset
            : throw new InvalidOperationException($"The framed record at byte {record.Offset} no longer frames.");
    }

    private Reject? DecodeOne(RecordBoundary record, long end, FramedBatch batch, RowBatch rows)
    {
        var key = Run.RowOrigin.KeyAt(record.Offset);
        byte[] Data() =>
            batch
                .Buffer.Span.Slice(
                    (int)(record.Offset - batch.BufferStart),
                    (int)Math.Min(end - record.Offset, Plan.Options.Limits.MaxRejectBytes)
                )
                .ToArray();
        if (RefusalOf(key) is { } refusal)
        {
            return new Reject(key, end - record.Offset, RejectKind.Refused, refusal, Data());
        }

        return TryDecode(record, rows) ? null : Reject.For(Run.Failure!, record.Offset, end, Data()) with { Key = key };
    }

    /// <summary>False, with no rows added and the reason in the run, if the record is bad.</summary>
    private bool TryDecode(RecordBoundary record, RowBatch rows)
    {
        _marks.Set(rows);
        foreach (var runner in (ReadOnlySpan<RecordRunner>)[Plan.DecodeFramed.Fastest, Plan.DecodeFramed.Interpreted])
        {
            Run.Aim(record.Offset, record.Index);
            if (RunAll(runner))
            {
                return true;
            }

            _marks.RollBack(rows);
            if (_hasOverflowed || runner == Plan.DecodeFramed.Interpreted)
            {
                break;
            }
        }

        return false;
    }

    /// <summary>
    /// Embedded records have no bytes of their own in the input, so a refusal of one rejects their frame.
    /// </summary>
    private string? RefusalOf(RecordKey key) =>
        Plan.Use.Embedding is null
            ? Refusals?.GetValueOrDefault(key)
            : Refusals
                ?.FirstOrDefault(refused =>
                    refused.Key.SourceId == key.SourceId && (key.Position is null || refused.Key.Offset == key.Offset)
                )
                .Value;
}
