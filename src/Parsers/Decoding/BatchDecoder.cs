using Ingest.Parsers.Framing;
using Ingest.Parsers.Interpreting;
using Ingest.Parsers.Rows;
using Ingest.Parsers.Values;

namespace Ingest.Parsers.Decoding;

/// <summary>Turns framed bytes into rows and rejects. Each thread needs its own.</summary>
internal sealed class BatchDecoder(LoadPlan plan)
{
    private readonly RowMarks _marks = new(plan.Tables.Count);
    private MessageDecoder? _messages;
    private RowBatch? _trialRows;

    /// <summary>Records to reject for the given reason instead of writing them; set to decode again what PostgreSQL refused.</summary>
    public IReadOnlyDictionary<RecordKey, string>? Refusals { get; set; }

    public LoadPlan Plan { get; } = plan;

    internal RecordRun Run { get; } = new(plan);

    private MessageDecoder Messages => _messages ??= new MessageDecoder(this);

    /// <summary>Appends a batch of a file. The batch is left as it is, and can be decoded again.</summary>
    public DecodeCounts Decode(FramedBatch batch, long sourceId, RowBatch rows) => Decode(batch, new RowOrigin(sourceId), rows);

    /// <summary>Appends a message: its header row, its records and its rejects. <paramref name="cells"/> fill <see cref="PlanOptions.MessageColumns"/>.</summary>
    public DecodeCounts DecodeMessage(ReadOnlySpan<byte> message, long sourceId, long offset, ReadOnlySpan<byte> cells, RowBatch rows) =>
        Messages.Decode(message, sourceId, offset, cells, rows);

    /// <summary>
    /// Appends stored bytes (a reject, or <c>_raw</c>) as the records that start at <paramref name="start"/>. What still
    /// does not decode is rejected again. <paramref name="header"/> is the input up to its records; no header row is written.
    /// </summary>
    public DecodeCounts DecodeStored(ReadOnlyMemory<byte> header, ReadOnlyMemory<byte> stored, RecordKey start, ReadOnlySpan<byte> cells, RowBatch rows) =>
        new StoredDecoder(this, header, stored, start).Decode(cells.ToArray(), rows);

    internal DecodeCounts Decode(FramedBatch batch, RowOrigin origin, RowBatch rows)
    {
        var firstReject = rows.Rejects.Count;
        var counts = new DecodeCounts(0, 0, 0, batch.SkippedBytes);
        foreach (var reject in batch.Rejects)
        {
            rows.Rejects.Add(reject with { Key = origin.KeyAt(reject.Key.Offset) });
            counts += new DecodeCounts(0, 0, reject.ByteCount, 0);
        }

        if (batch.Runs.Count > 0)
        {
            (Run.Area, Run.RowOrigin, Run.Rows) = (batch.Area!, origin, rows);
            Run.Show(batch.Buffer, batch.BufferStart, batch.BufferStart + batch.Buffer.Length, batch.Beyond);
            foreach (var frames in batch.Runs)
            {
                counts += Decode(frames, batch, rows);
            }

            Run.Release();
        }

        if (batch.Rejects.Count > 0 && rows.Rejects.Count > firstReject + batch.Rejects.Count)
        {
            rows.Rejects.Sort(firstReject, rows.Rejects.Count - firstReject, Reject.ByPlace);
        }

        return counts;
    }

    /// <summary>Decodes all that an open framer gives.</summary>
    internal DecodeCounts DecodeAll(InputFramer framer, FramedBatch batch, RowOrigin origin, RowBatch rows)
    {
        var counts = default(DecodeCounts);
        while (framer.ReadBatch(batch, 1 << 20))
        {
            counts += Decode(batch, origin, rows);
        }

        return counts;
    }

    /// <summary>Why the record that the run is aimed at does not decode, or null if it does. No rows are kept.</summary>
    internal DataException? Try()
    {
        var start = new RecordBoundary(Run.Offset, Run.Index);
        (Run.RowOrigin, Run.Rows) = (TrialOrigin, TrialRows());
        if (!RunAll(Plan.DecodeFramed.Fastest))
        {
            Run.Aim(start.Offset, start.Index);
            return RunAll(Plan.DecodeFramed.Interpreted) ? null : Run.Failure;
        }

        return null;
    }

    /// <summary>Throws if the header row cannot be stored.</summary>
    internal void TryHeader(RecordArea area) => Run.Writer.WriteHeader(area.Top, TrialOrigin, TrialRows());

    /// <summary>Runs until the stop, past any <c>repeat-until</c>, which is the framer's concern. False at a bad record.</summary>
    internal bool RunAll(RecordRunner runner)
    {
        try
        {
            RunStatus status;
            while ((status = runner(Run)) == RunStatus.Ended)
            {
            }

            return status == RunStatus.Stopped;
        }
        catch (BufferLimitException)
        {
            return false;
        }
    }

    private RowOrigin TrialOrigin => new(0, Plan.Options.IsForMessages ? 0 : null);

    private RowBatch TrialRows()
    {
        _trialRows ??= Plan.CreateRows();
        _trialRows.Clear();
        return _trialRows;
    }

    private DecodeCounts Decode(FrameRun frames, FramedBatch batch, RowBatch rows)
    {
        var (rejectedRecords, rejectedBytes) = (0L, 0L);
        var next = frames.Start;
        while (next.Index < frames.End.Index)
        {
            if (Refusals is null or { Count: 0 })
            {
                next = DecodeUpToBadRecord(next, frames.End.Index, rows);
            }

            if (next.Index < frames.End.Index)
            {
                var end = EndOf(next);
                if (DecodeOne(next, end, batch, rows) is { } reject)
                {
                    rows.Rejects.Add(reject);
                    (rejectedRecords, rejectedBytes) = (rejectedRecords + 1, rejectedBytes + reject.ByteCount);
                }

                next = new RecordBoundary(end, next.Index + 1);
            }
        }

        var records = frames.End.Index - frames.Start.Index - rejectedRecords;
        return new DecodeCounts(Plan.Use.Embedding is null ? records : records * batch.Area!.Kept!.Items.Count, frames.End.Offset - frames.Start.Offset - rejectedBytes, rejectedBytes, 0);
    }

    /// <summary>
    /// Marking every table before each record would slow all records for the sake of a few. So a failure drops the
    /// rows of the whole stretch, and its good records run again.
    /// </summary>
    private RecordBoundary DecodeUpToBadRecord(RecordBoundary from, long stopIndex, RowBatch rows)
    {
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
        }
    }

    private long EndOf(RecordBoundary record)
    {
        Run.Aim(record.Offset, record.Index);
        return RunAll(Plan.Skim.Fastest) ? Run.Offset : throw new InvalidOperationException($"The framed record at byte {record.Offset} no longer frames.");
    }

    private Reject? DecodeOne(RecordBoundary record, long end, FramedBatch batch, RowBatch rows)
    {
        var key = Run.RowOrigin.KeyAt(record.Offset);
        byte[] Data() => batch.Buffer.Span.Slice((int)(record.Offset - batch.BufferStart), (int)Math.Min(end - record.Offset, Plan.Options.Limits.MaxRejectBytes)).ToArray();
        if (RefusalOf(key) is { } refusal)
        {
            return new Reject(key, end - record.Offset, RejectKind.Refused, refusal, Data());
        }

        _marks.Set(rows);
        foreach (var runner in (ReadOnlySpan<RecordRunner>)[Plan.DecodeFramed.Fastest, Plan.DecodeFramed.Interpreted])
        {
            Run.Aim(record.Offset, record.Index);
            if (RunAll(runner))
            {
                return null;
            }

            _marks.RollBack(rows);
        }

        return Reject.For(Run.Failure!, record.Offset, end, Data()) with { Key = key };
    }

    /// <summary>Embedded records have no bytes of their own in the input, so a refusal of one rejects their frame.</summary>
    private string? RefusalOf(RecordKey key) => Plan.Use.Embedding is null
        ? Refusals?.GetValueOrDefault(key)
        : Refusals?.FirstOrDefault(refused => refused.Key.SourceId == key.SourceId && (key.Position is null || refused.Key.Offset == key.Offset)).Value;
}
