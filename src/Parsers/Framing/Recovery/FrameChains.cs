using Ingest.Parsers.Framing.Probing;
using Ingest.Parsers.Planning;
using Ingest.Parsers.Records;

namespace Ingest.Parsers.Framing.Recovery;

/// <summary>Follows frames from one to the next, to see how far good ones confirm a guess.</summary>
internal sealed class FrameChains(FrameFacts facts, FrameReader reader, LaterHeaders headers)
{
    private const int MaxOddFramesInRow = 16;

    /// <summary>Whether the records may stop at an offset: the input ends there, or starts again.</summary>
    public bool IsBreak(long offset) => reader.IsEnd(offset) || headers.HasMarkAt(offset);

    /// <summary>The place after the layout's end mark, if that stands here and is not the start of a record.</summary>
    public Checkpoint AfterEndMark(Checkpoint at)
    {
        if (facts.EndMark is not { } mark)
        {
            return at;
        }

        var end = at.Offset + mark.Length;
        var isMark = end <= reader.Stop && reader.Window.Cover(at.Offset, end).SequenceEqual(mark);
        return isMark && reader.Skim(at, isGuess: true) is null ? at.At(end) : at;
    }

    /// <summary>Whether that many usual frames follow a place, or fewer that end the input.</summary>
    public bool Confirms(Checkpoint at, int count)
    {
        if (count == 0)
        {
            return true;
        }

        var (frames, reached) = Follow(PassOddFrames(at), count, long.MaxValue);
        return frames == count || IsBreak(reached.Offset) || EndsInCutFrame(reached);
    }

    /// <summary>
    /// Counts the usual frames from a place on. Odd ones between them neither count nor end the chain.
    /// </summary>
    public (int Frames, Checkpoint Reached) Follow(Checkpoint at, int most, long before)
    {
        var frames = 0;
        while (frames < most && at.Offset < before && reader.PassUsual(at) is { } next)
        {
            at = PassOddFrames(next);
            frames++;
        }

        return (frames, at);
    }

    /// <summary>Whether that many frames in a row are valid and odd, as in an input that is odd throughout.</summary>
    public bool AreOdd(Checkpoint at, int count)
    {
        for (; count > 0; count--)
        {
            var end = facts.HasUsualRules ? reader.Skim(at, isGuess: true) : null;
            if (end is null || reader.SkimUsual(at) is not null)
            {
                return false;
            }

            at = at.Next(end.Value);
        }

        return true;
    }

    private bool EndsInCutFrame(Checkpoint at) => facts.HasUsualRules && reader.IsCutShort(at, isUsual: true);

    /// <summary>The usual frame or the break that odd frames lead to. If they lead to neither, their start.</summary>
    private Checkpoint PassOddFrames(Checkpoint start)
    {
        if (!facts.HasUsualRules)
        {
            return AfterEndMark(start);
        }

        var at = start;
        for (var passed = 0; passed <= MaxOddFramesInRow; passed++)
        {
            at = AfterEndMark(at);
            if (IsBreak(at.Offset) || reader.SkimUsual(at) is not null)
            {
                return at;
            }

            if (reader.Skim(at, isGuess: true) is not { } end)
            {
                break;
            }

            at = at.Next(end);
        }

        return start;
    }
}
