using Ingest.Parsers.Framing.Probing;
using Ingest.Parsers.Interpreting;
using Ingest.Parsers.Planning;
using Ingest.Parsers.Records;

namespace Ingest.Parsers.Framing.Recovery;

/// <summary>Finds how far damage reaches, and cuts it into rejects and skipped bytes.</summary>
internal sealed class DamageCutter(
    ReadPlan plan,
    FrameReader reader,
    FrameStarts starts,
    LengthChecks lengths,
    Resynchroniser search,
    LaterHeaders headers
)
{
    private const int MaxFramesInJunk = 1000;
    private const int MaxCutFrameBytes = 1024;

    private readonly FrameFacts _facts = plan.Frames;
    private readonly DamageWording _wording = new(plan, reader);

    /// <summary>The damage that starts with a record that failed the framer's checks.</summary>
    public DamagedRange Cut(Checkpoint bad, long giveUpAt)
    {
        if (headers.At(bad.Offset) is { } header)
        {
            return CutHeader(bad, header, giveUpAt);
        }

        var failure = _wording.Explain(bad);
        var isOversized = failure.Kind == RejectKind.Limit && _wording.IsOversized(bad);
        var hasSync = starts.HasSyncAt(bad.Offset);
        var damage = Measure(bad, isOversized, giveUpAt);
        var end = damage.End.Offset;
        var reject = Reject.For(failure, bad.Offset, end, reader.Sample(bad.Offset, end));
        var isJunk = IsJunk(reject, damage, hasSync);
        reject = _wording.Extend(reject, damage.Shape, isJunk);
        if (_facts.NeedsTrueIndex && damage.Shape == DamageShape.Searched && !reader.IsEnd(end))
        {
            return CutUncounted(bad, reject);
        }

        var holdsFiller = plan.Options.SkipsJunk && (isJunk || IsFollowedByFiller(bad, damage));
        var rejects = holdsFiller ? FramesWithin(bad, end) : [reject];
        return new DamagedRange(bad, plan.AfterDamage(damage.End), damage.Shape, reject, rejects);
    }

    /// <summary>The damage that a frame turns out to be, if it passed its own checks with a false length.</summary>
    public DamagedRange? CutOverrun(Checkpoint frame, long frameEnd)
    {
        if (!lengths.IsSuspect(frame, frameEnd))
        {
            return null;
        }

        var overrun = lengths.FindOverrun(frame, frameEnd);
        var header = headers.Find(frame.Offset + 1, overrun ?? frameEnd);
        if ((header?.Start ?? overrun) is not { } next)
        {
            return null;
        }

        var crossed = header is null ? "the records that start" : "the file header that starts";
        var reason = $"its length is damaged: it would end at byte {frameEnd}, across {crossed} at byte {next}";
        return Whole(frame, frame.Next(next), DamageShape.Records, RejectKind.Invalid, reason);
    }

    /// <summary>What is left of a message that cannot be trusted.</summary>
    public DamagedRange CutMessage(Checkpoint start, string flaw) =>
        Whole(start, start.Next(reader.Stop), DamageShape.Rest, RejectKind.Invalid, Reject.BadMessage + flaw);

    /// <summary>
    /// A second file's header is no record. Its records go with it, if the first header would misread them.
    /// </summary>
    private DamagedRange CutHeader(Checkpoint start, LaterHeader header, long giveUpAt)
    {
        if (header.Difference is not { } field)
        {
            const string Reason = "these bytes are the header of another file; the records after it are read too";
            var alone = Whole(start, start.At(header.End), DamageShape.Records, RejectKind.Junk, Reason);

            // State starts afresh, as in any file.
            var context = start.Context with { State = header.FirstState };
            alone = alone with { End = alone.End with { Context = context } };
            return plan.Options.SkipsJunk ? alone with { Rejects = [] } : alone;
        }

        var end = start.At(headers.FindEndOfOtherFiles(header, giveUpAt));
        var reason =
            $"another file starts here, whose header has another '{field.Name}', so its records would be "
            + $"misread; cut the input at byte {start.Offset}, and load the parts as files of their own";
        return Whole(start, end, DamageShape.Searched, RejectKind.Invalid, reason);
    }

    /// <summary>A search does not count the records that it passes over. Only a fixed size tells how many.</summary>
    private DamagedRange CutUncounted(Checkpoint start, Reject searched)
    {
        if (_facts.FixedBytes is { } size && searched.ByteCount % size == 0)
        {
            var next = start.At(start.Offset + searched.ByteCount) with
            {
                Index = start.Index + searched.ByteCount / size,
            };
            return new DamagedRange(start, plan.AfterDamage(next), DamageShape.Searched, searched, [searched]);
        }

        var reason = $"{searched.Reason}; the rest of the block is rejected, as the '_index' of its records is lost";
        return Whole(start, EndOfRest(start, giveUpAt: long.MaxValue), DamageShape.Rest, searched.Kind, reason);
    }

    private Checkpoint EndOfRest(Checkpoint from, long giveUpAt) =>
        from.At(reader.Find(mark: [], ahead: 0, from.Offset, giveUpAt).Offset);

    /// <summary>Damage that is one reject, and no one field's fault.</summary>
    private DamagedRange Whole(Checkpoint start, Checkpoint end, DamageShape shape, RejectKind kind, string reason)
    {
        var data = reader.Sample(start.Offset, end.Offset);
        var reject = new Reject(new RecordKey(0, start.Offset), end.Offset - start.Offset, kind, reason, data);
        return new DamagedRange(start, plan.AfterDamage(end), shape, reject, [reject]);
    }

    private DamageExtent Measure(Checkpoint bad, bool isOversized, long giveUpAt)
    {
        if (plan.HasRecordStream && plan.Use.KeptFor is null)
        {
            var context = plan.State?.ForSearch(bad.Context) ?? bad.Context;
            return search.Recover(bad with { Context = context }, isOversized, giveUpAt);
        }

        return new DamageExtent(EndOfRest(bad, giveUpAt), DamageShape.Rest);
    }

    /// <summary>Whether the damage starts with bytes that never were a record.</summary>
    private bool IsJunk(Reject reject, DamageExtent damage, bool hasSync)
    {
        if (_facts.Sync is not null)
        {
            return damage.Shape == DamageShape.Searched && !hasSync;
        }

        if (damage.Shape != DamageShape.Searched)
        {
            return reject.ByteCount == _facts.Delimiter?.Length;
        }

        var isCutTail = reject.Kind == RejectKind.Truncated && reader.IsEnd(damage.End.Offset);
        return !isCutTail;
    }

    /// <summary>
    /// Filler may follow a damaged frame at once; the frame's own length then says where that starts.
    /// </summary>
    private bool IsFollowedByFiller(Checkpoint bad, DamageExtent damage) =>
        _facts.Sync is not null && damage.Shape == DamageShape.Searched && reader.Measure(bad) < damage.End.Offset;

    /// <summary>Expected filler is skipped, but a damaged frame in the midst of it is still a reject.</summary>
    private List<Reject> FramesWithin(Checkpoint rest, long end)
    {
        var rejects = new List<Reject>();
        var dataBytes = 0L;
        while (FindFrameInJunk(rest, end) is { } found)
        {
            var (frame, frameEnd) = found;
            if (reader.Skim(frame) is null || (_facts.HasUsualRules && reader.SkimUsual(frame) is null))
            {
                // Past these limits the rest shares one reject, so that no damaged frame counts as skipped.
                if (rejects.Count == MaxFramesInJunk || dataBytes >= DamagedRange.MaxRejectDataBytes)
                {
                    frameEnd = end;
                }

                var failure = _wording.Explain(frame);
                rejects.Add(Reject.For(failure, frame.Offset, frameEnd, reader.Sample(frame.Offset, frameEnd)));
                dataBytes += rejects[^1].Data.Length;
            }

            rest = rest.At(frameEnd);
        }

        return rejects;
    }

    /// <summary>The next sync bytes within junk whose frame, by its own length, stays inside the junk.</summary>
    private (Checkpoint Start, long End)? FindFrameInJunk(Checkpoint junk, long end)
    {
        if (_facts.Sync is not { } sync)
        {
            return null;
        }

        var first = starts.Next(after: junk.At(junk.Offset - 1), end);
        for (var frame = first; frame.Offset < end; frame = starts.Next(frame, end))
        {
            var frameEnd = reader.Measure(frame);
            var mayBeCutShort = frameEnd is null && sync.Length > 1 && end - frame.Offset < MaxCutFrameBytes;
            if (frameEnd <= end || (mayBeCutShort && reader.IsEnd(end)))
            {
                return (frame, frameEnd ?? end);
            }
        }

        return null;
    }
}
