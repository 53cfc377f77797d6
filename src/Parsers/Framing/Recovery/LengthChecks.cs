using Ingest.Parsers.Framing.Probing;
using Ingest.Parsers.Planning;
using Ingest.Parsers.Records;

namespace Ingest.Parsers.Framing.Recovery;

/// <summary>Tests the length that a frame states against the frames inside it and after it.</summary>
internal sealed class LengthChecks(
    FrameFacts facts,
    FrameReader reader,
    FrameChains chains,
    FrameStarts starts,
    SearchEvidence evidence
)
{
    private const int MaxBadFramesInRow = 16;
    private const int MaxBadFixedFramesInRow = 64;
    private const int MaxBadSummedFramesInRow = 2;
    private const int MaxFrameGroupsInPayload = 4;

    private int BadFramesAllowed =>
        facts switch
        {
            { FixedBytes: not null } when !evidence.IsOneFrameFair => MaxBadFixedFramesInRow,
            { Sync: null, ChecksumBits: > 0 } => MaxBadSummedFramesInRow,
            _ => MaxBadFramesInRow,
        };

    /// <summary>Neither sync bytes nor a checksum mark a record, so only its values tell it from other bytes.</summary>
    private bool IsUnmarked => facts is { Sync: null, ChecksumBits: 0 };

    /// <summary>Whether a frame that has passed its own checks may still have a false length.</summary>
    public bool IsSuspect(Checkpoint frame, long end) =>
        evidence.SuspectsLengths && !IsFollowedByRecord(frame.Next(end));

    /// <summary>Whether following the records' own lengths from a place meets enough good ones, or the end.</summary>
    public bool HoldFrom(Checkpoint at)
    {
        var goodCount = 0;
        var badAllowed = BadFramesAllowed;
        while (!chains.IsBreak(at.Offset))
        {
            var next = reader.PassUsual(at);
            if (next is null)
            {
                // Much of a damaged record's own content would pass for odd records.
                if (goodCount == 0 && chains.AreOdd(at, 1))
                {
                    return false;
                }

                if (badAllowed == 0)
                {
                    return false;
                }

                badAllowed--;
                next = starts.LooksLikeRecord(at.Offset) && reader.Measure(at) is { } end ? at.Next(end) : null;
            }
            else if (++goodCount == evidence.FramesToTrustLengths)
            {
                return true;
            }

            if (next is null)
            {
                // A last record that is cut short does not discredit good ones before it.
                return goodCount > 0 && IsUnmarked;
            }

            at = chains.AfterEndMark(next.Value);
        }

        return true;
    }

    /// <summary>
    /// The start of good frames that begin inside a frame and run on past its end, which proves its length false.
    /// </summary>
    /// <param name="frame">Its place, with the context that it leaves.</param>
    public long? FindOverrun(Checkpoint frame, long end)
    {
        if (IsFollowedByRecord(frame.Next(end)))
        {
            return null;
        }

        var inner = starts.Next(frame, end);
        while (inner.Offset < end)
        {
            var (frames, reached) = chains.Follow(inner, int.MaxValue, end);
            var missing = IsUnmarked ? Math.Max(1, evidence.FramesToEndSearch(0) - frames) : Math.Max(0, 2 - frames);
            if (reached.Offset > end && chains.Confirms(reached, missing))
            {
                return inner.Offset;
            }

            var tried = frames > 1 ? inner.At(Math.Max(inner.Offset, reached.Offset - 1)) : inner;
            inner = starts.Next(tried, end);
        }

        return null;
    }

    /// <summary>
    /// The start of the frames that a damaged length has swallowed. Such a length may land on a later record by chance.
    /// The swallowed frames then lead up to that record, whereas frames that a payload only quotes stop short of it.
    /// </summary>
    public long? FindSwallowed(Checkpoint bad, long end)
    {
        long? firstGroup = null;
        var groupCount = 0;
        for (var inner = starts.Next(bad, end); inner.Offset < end; inner = starts.Next(inner, end))
        {
            var (frames, reached) = chains.Follow(inner, int.MaxValue, end);
            if (LeadsOut(frames, reached, end))
            {
                return firstGroup ?? inner.Offset;
            }

            if (frames < evidence.FramesToBelieve || reached.Offset >= end)
            {
                continue;
            }

            firstGroup ??= inner.Offset;
            groupCount++;
            if (groupCount > MaxFrameGroupsInPayload || HasDamagedFrameAt(reached.Offset, end))
            {
                return firstGroup;
            }

            inner = inner.At(reached.Offset);
        }

        return null;
    }

    /// <summary>Whether frames inside a record end just where it does, or go on among the frames after it.</summary>
    private bool LeadsOut(int frames, Checkpoint reached, long end)
    {
        if (reached.Offset == end)
        {
            var isOneEnough = facts.ChecksumBits > 0 || facts.HasUsualRules;
            return frames >= (isOneEnough ? 1 : 2);
        }

        var missing = frames > SearchEvidence.MaxChainFrames ? 0 : evidence.FramesToBeSure;
        return reached.Offset > end && chains.Confirms(reached, missing);
    }

    private bool HasDamagedFrameAt(long offset, long end) =>
        facts.Sync is { } sync && end - offset > facts.SyncOffset + sync.Length && starts.LooksLikeRecord(offset);

    /// <summary>
    /// Whether a usual record starts at a place, even one that is cut short, or the records stop there.
    /// </summary>
    private bool IsFollowedByRecord(Checkpoint end)
    {
        var next = chains.AfterEndMark(end);
        if (chains.IsBreak(next.Offset) || reader.SkimUsual(next) is not null)
        {
            return true;
        }

        return facts.Sync is not null && starts.HasSyncAt(next.Offset) && reader.IsCutShort(next, isUsual: false);
    }
}
