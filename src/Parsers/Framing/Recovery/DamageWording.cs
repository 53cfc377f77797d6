using Ingest.Parsers.Framing.Probing;
using Ingest.Parsers.Interpreting;
using Ingest.Parsers.Planning;
using Ingest.Parsers.Records;

namespace Ingest.Parsers.Framing.Recovery;

/// <summary>Says why a frame fails the framer's checks, and what that means for the bytes rejected with it.</summary>
internal sealed class DamageWording(ReadPlan plan, FrameReader reader)
{
    private const string NoWayOn =
        "; the rest is rejected, as the layout gives no safe way to find the next record: "
        + "sync bytes ('contents'), a '-checksum' or 'valid' rules would";

    /// <summary>A cut tail that is longer than this more likely has a damaged length.</summary>
    private const int ShortTailBytes = 64 << 10;

    /// <summary>Why the record at a place fails the framer's checks.</summary>
    public DataException Explain(Checkpoint at)
    {
        var status = reader.Try(plan.Skim.Interpreted, at, isGuess: false);
        var cursor = reader.Cursor;
        if (status.IsGood() && plan.Frames.HasUsualRules)
        {
            return ExplainOdd(at);
        }

        if (status == ReadStatus.Short && IsOversized(at))
        {
            var limits = plan.Options.Limits;
            var cause =
                $"it makes the record {cursor.NeededEnd - at.Offset} bytes long or more, "
                + $"past the limit of {limits.MaxRecordBytes}; raise {limits.Names.MaxRecordBytes} if that is expected";
            var offset = cursor.Failure?.Offset ?? at.Offset;
            return new DataException(RejectKind.Limit, cause, cursor.Failure?.Path, offset, byteCount: 0);
        }

        if (cursor.Failure is { } failure)
        {
            return failure;
        }

        if (cursor.Offset > reader.Until)
        {
            var cause = $"the record runs into the one at byte {reader.Until}";
            return new DataException(RejectKind.Invalid, cause, path: null, at.Offset, byteCount: 0);
        }

        throw new InvalidOperationException($"The two decoders disagree about the record at byte {at.Offset}.");
    }

    /// <summary>Whether the record that was last read needs more bytes than the limit allows.</summary>
    public bool IsOversized(Checkpoint at) => reader.Cursor.NeededEnd - at.Offset > plan.Options.Limits.MaxRecordBytes;

    /// <summary>
    /// Turns the reject for one frame's failure into the reject for all the damage that starts there.
    /// </summary>
    public Reject Extend(Reject reject, DamageShape shape, bool isJunk)
    {
        if (isJunk && plan.Frames.Sync is not null)
        {
            return reject with { Kind = RejectKind.Junk, Reason = $"no record starts in these bytes: {reject.Reason}" };
        }

        var reachesEnd = reader.IsEnd(reject.Key.Offset + reject.ByteCount);
        if (reject.Kind == RejectKind.Truncated)
        {
            return ExtendTruncated(reject, shape, reachesEnd);
        }

        var isRestOfMessage = reachesEnd && reader.Message is not null;
        var givesUp = shape == DamageShape.Rest && plan.HasRecordStream && !isRestOfMessage;
        return givesUp ? reject with { Reason = reject.Reason + NoWayOn } : reject;
    }

    private Reject ExtendTruncated(Reject reject, DamageShape shape, bool reachesEnd)
    {
        if (!reachesEnd)
        {
            return reject with { Kind = RejectKind.Invalid, Reason = $"its length is damaged: {reject.Reason}" };
        }

        if (reader.Message is not null)
        {
            return reject with { Reason = $"{Reject.BadMessage}it ends inside a record: {reject.Reason}" };
        }

        var advice = shape == DamageShape.Rest && reject.ByteCount > ShortTailBytes ? NoWayOn : "";
        return reject with { Reason = $"truncated record: {reject.Reason}{advice}" };
    }

    private DataException ExplainOdd(Checkpoint at)
    {
        const string Cause = "its value is unusual, and what follows does not bear the record out";
        reader.Try(plan.SkimUsual.Interpreted, at, isGuess: false);
        var odd = reader.Cursor.Failure;
        return new DataException(RejectKind.Invalid, Cause, odd?.Path, odd?.Offset ?? at.Offset, odd?.ByteCount ?? 0);
    }
}
