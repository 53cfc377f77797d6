using Ingest.Parsers.Decoding;
using Ingest.Parsers.Interpreting;
using Ingest.Parsers.Rows;

namespace Ingest.Parsers.Framing;

/// <summary>A stretch with no good record, as rejects and skipped bytes.</summary>
/// <param name="Cause">What is wrong where it starts.</param>
internal sealed record DamagedRange(RecordBoundary Start, RecordBoundary End, DamageShape Shape, Reject Cause, IReadOnlyList<Reject> Rejects)
{
    public long SkippedBytes => End.Offset - Start.Offset - Rejects.Sum(reject => reject.ByteCount);
}

/// <summary>Finds how far damage reaches, and words its rejects.</summary>
internal sealed class DamageCutter(LoadPlan plan, FrameReader reader)
{
    private const string NoWayOn = "; the rest is rejected, as the layout gives no safe way to find the next record: sync bytes ('contents'), a '-checksum' or 'valid' rules would";
    private const int ShortTailBytes = 64 << 10;
    private const int MaxFramesInJunk = 1000;

    private readonly Resynchroniser _search = new(plan.Frames, reader, plan.Options.SkipsJunk);

    /// <summary>The damage that starts with a record that failed the framer's checks.</summary>
    public DamagedRange Cut(RecordBoundary bad, long giveUpAt)
    {
        var failure = reader.Explain(bad);
        var hasSync = _search.HasSyncAt(bad.Offset);
        var damage = plan.HasRecordStream && plan.Use.KeptFor is null
            ? _search.Recover(bad, failure.Kind == RejectKind.Limit && reader.Run.NeededEnd - bad.Offset > plan.Options.Limits.MaxRecordBytes, giveUpAt)
            : new Damage(bad with { Offset = reader.Find([], 0, bad.Offset, giveUpAt).Offset }, DamageShape.Rest);
        var end = damage.End.Offset;
        var reject = Reject.For(failure, bad.Offset, end, reader.Sample(bad.Offset, end));
        var isJunk = plan.Frames.Sync is null
            ? damage.Shape == DamageShape.Searched ? failure.Kind != RejectKind.Truncated || !reader.IsEnd(end) : end - bad.Offset == plan.Frames.Delimiter?.Length
            : !hasSync && damage.Shape == DamageShape.Searched;
        reject = failure.Kind switch
        {
            _ when isJunk && plan.Frames.Sync is not null => reject with { Kind = RejectKind.Junk, Reason = $"no record starts in these bytes: {reject.Reason}" },
            RejectKind.Truncated when !reader.IsEnd(end) => reject with { Kind = RejectKind.Invalid, Reason = $"its length is damaged: {reject.Reason}" },
            RejectKind.Truncated => reject with { Reason = $"truncated record: {reject.Reason}{(damage.Shape == DamageShape.Rest && end - bad.Offset > ShortTailBytes ? NoWayOn : "")}" },
            _ when damage.Shape == DamageShape.Rest && plan.HasRecordStream => reject with { Reason = reject.Reason + NoWayOn },
            _ => reject,
        };

        // Filler may follow a damaged frame at once; the frame's own length then says where that starts.
        var holdsFiller = plan.Options.SkipsJunk && (isJunk || (plan.Frames.Sync is not null && damage.Shape == DamageShape.Searched && reader.Measure(bad) < end));
        return new DamagedRange(bad, damage.End, damage.Shape, reject, holdsFiller ? FramesWithin(bad, end) : [reject]);
    }

    /// <summary>The damage that a frame turns out to be, if it passed its own checks with a false length.</summary>
    public DamagedRange? CutOverrun(RecordBoundary frame, long frameEnd)
    {
        if (!_search.SuspectsLengths || _search.FindOverrun(frame, frameEnd) is not { } next)
        {
            return null;
        }

        var reason = $"its length is damaged: it would end at byte {frameEnd}, across the records that start at byte {next}";
        var reject = new Reject(new RecordKey(0, frame.Offset), next - frame.Offset, RejectKind.Invalid, reason, reader.Sample(frame.Offset, next));
        return new DamagedRange(frame, new RecordBoundary(next, frame.Index + 1), DamageShape.Records, reject, [reject]);
    }

    /// <summary>Expected filler is skipped, but a damaged frame in the midst of it is still a reject.</summary>
    private List<Reject> FramesWithin(RecordBoundary rest, long end)
    {
        var rejects = new List<Reject>();
        var dataBytes = 0L;
        while (_search.FindDamagedFrame(rest, end) is var (start, frameEnd))
        {
            var frame = rest with { Offset = start };
            if (reader.Skim(frame) is null)
            {
                // Past these limits the rest shares one reject, so that no damaged frame counts as skipped.
                var isLast = rejects.Count == MaxFramesInJunk || dataBytes >= FramedBatch.MaxRejectDataBytes;
                frameEnd = isLast ? end : frameEnd;
                rejects.Add(Reject.For(reader.Explain(frame), start, frameEnd, reader.Sample(start, frameEnd)));
                dataBytes += rejects[^1].Data.Length;
            }

            rest = rest with { Offset = frameEnd };
        }

        return rejects;
    }
}
