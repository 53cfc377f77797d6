using Ingest.Parsers.Interpreting;
using Ingest.Parsers.Planning;
using Ingest.Parsers.Records;

namespace Ingest.Parsers.Framing;

/// <summary>A stretch with no good record, as rejects and skipped bytes.</summary>
/// <param name="Cause">What is wrong where it starts.</param>
internal sealed record DamagedRange(
    Checkpoint Start,
    Checkpoint End,
    DamageShape Shape,
    Reject Cause,
    IReadOnlyList<Reject> Rejects
)
{
    public long SkippedBytes => End.Offset - Start.Offset - Rejects.Sum(reject => reject.ByteCount);
}

/// <summary>Finds how far damage reaches, and words its rejects.</summary>
internal sealed class DamageCutter(ReadPlan plan, FrameReader reader, Resynchroniser search, LaterHeaders headers)
{
    /// <summary>
    /// How the reasons start for a message that is cut or cannot be trusted. Replay cannot mend those.
    /// </summary>
    public const string BadMessage = "bad message: ";

    private const string NoWayOn =
        "; the rest is rejected, as the layout gives no safe way to find the next record: "
        + "sync bytes ('contents'), a '-checksum' or 'valid' rules would";
    private const int ShortTailBytes = 64 << 10;
    private const int MaxFramesInJunk = 1000;

    /// <summary>The damage that starts with a record that failed the framer's checks.</summary>
    public DamagedRange Cut(Checkpoint bad, long giveUpAt)
    {
        if (headers.At(bad.Offset) is { } header)
        {
            return CutHeader(bad, header, giveUpAt);
        }

        var failure = reader.Explain(bad);
        var isOversized =
            failure.Kind == RejectKind.Limit
            && reader.Cursor.NeededEnd - bad.Offset > plan.Options.Limits.MaxRecordBytes;
        var hasSync = search.HasSyncAt(bad.Offset);
        var damage =
            plan.HasRecordStream && plan.Use.KeptFor is null
                ? search.Recover(bad, isOversized, giveUpAt)
                : new Damage(bad with { Offset = reader.Find([], 0, bad.Offset, giveUpAt).Offset }, DamageShape.Rest);
        var end = damage.End.Offset;
        var reject = Reject.For(failure, bad.Offset, end, reader.Sample(bad.Offset, end));
        var isRestOfMessage = reader.Message is not null && reader.IsEnd(end);
        var isJunk = plan.Frames.Sync is null
            ? damage.Shape == DamageShape.Searched
                ? failure.Kind != RejectKind.Truncated || !reader.IsEnd(end)
                : end - bad.Offset == plan.Frames.Delimiter?.Length
            : !hasSync && damage.Shape == DamageShape.Searched;
        reject = failure.Kind switch
        {
            _ when isJunk && plan.Frames.Sync is not null => reject with
            {
                Kind = RejectKind.Junk,
                Reason = $"no record starts in these bytes: {reject.Reason}",
            },
            RejectKind.Truncated when !reader.IsEnd(end) => reject with
            {
                Kind = RejectKind.Invalid,
                Reason = $"its length is damaged: {reject.Reason}",
            },
            RejectKind.Truncated when isRestOfMessage => reject with
            {
                Reason = $"{BadMessage}it ends inside a record: {reject.Reason}",
            },
            _ when isRestOfMessage => reject,
            RejectKind.Truncated => reject with
            {
                Reason =
                    "truncated record: "
                    + $"{reject.Reason}{(damage.Shape == DamageShape.Rest && end - bad.Offset > ShortTailBytes ? NoWayOn : "")}",
            },
            _ when damage.Shape == DamageShape.Rest && plan.HasRecordStream => reject with
            {
                Reason = reject.Reason + NoWayOn,
            },
            _ => reject,
        };

        // Filler may follow a damaged frame at once; the frame's own length then says where that starts.
        var holdsFiller =
            plan.Options.SkipsJunk
            && (
                isJunk
                || (plan.Frames.Sync is not null && damage.Shape == DamageShape.Searched && reader.Measure(bad) < end)
            );
        return new DamagedRange(bad, damage.End, damage.Shape, reject, holdsFiller ? FramesWithin(bad, end) : [reject]);
    }

    /// <summary>The damage that a frame turns out to be, if it passed its own checks with a false length.</summary>
    public DamagedRange? CutOverrun(Checkpoint frame, long frameEnd)
    {
        if (!search.SuspectsLengths || search.IsFollowedByRecord(frame.Next(frameEnd)))
        {
            return null;
        }

        var overrun = search.FindOverrun(frame, frameEnd);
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
        Whole(start, start.Next(reader.Stop), DamageShape.Rest, RejectKind.Invalid, BadMessage + flaw);

    /// <summary>
    /// A second file's header is no record. Its records go with it, if the first header would misread them.
    /// </summary>
    private DamagedRange CutHeader(Checkpoint start, LaterHeader header, long giveUpAt)
    {
        if (header.Difference is not { } field)
        {
            const string Reason = "these bytes are the header of another file; the records after it are read too";
            var alone = Whole(start, start with { Offset = header.End }, DamageShape.Records, RejectKind.Junk, Reason);
            return plan.Options.SkipsJunk ? alone with { Rejects = [] } : alone;
        }

        var end = start with { Offset = headers.FindEndOfOtherFiles(header, giveUpAt) };
        var reason =
            $"another file starts here, whose header has another '{field.Name}', so its records would be "
            + $"misread; cut the input at byte {start.Offset}, and load the parts as files of their own";
        return Whole(start, end, DamageShape.Searched, RejectKind.Invalid, reason);
    }

    /// <summary>Damage that is one reject, and no one field's fault.</summary>
    private DamagedRange Whole(Checkpoint start, Checkpoint end, DamageShape shape, RejectKind kind, string reason)
    {
        var data = reader.Sample(start.Offset, end.Offset);
        var reject = new Reject(new RecordKey(0, start.Offset), end.Offset - start.Offset, kind, reason, data);
        return new DamagedRange(start, end, shape, reject, [reject]);
    }

    /// <summary>Expected filler is skipped, but a damaged frame in the midst of it is still a reject.</summary>
    private List<Reject> FramesWithin(Checkpoint rest, long end)
    {
        var rejects = new List<Reject>();
        var dataBytes = 0L;
        while (search.FindDamagedFrame(rest, end) is var (start, frameEnd))
        {
            var frame = rest with { Offset = start };
            if (reader.Skim(frame) is null || (plan.Frames.HasUsualRules && reader.SkimUsual(frame) is null))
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
