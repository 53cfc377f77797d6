using Ingest.Parsers.Framing.Probing;
using Ingest.Parsers.Framing.Recovery;
using Ingest.Parsers.Inputs;
using Ingest.Parsers.Planning;
using Ingest.Parsers.Records;

namespace Ingest.Parsers.Framing;

/// <summary>Finds the next stretch of an input: good frames, the layout's end mark, or damage.</summary>
internal sealed class StretchFinder
{
    private readonly ReadPlan _plan;
    private readonly FrameReader _reader;
    private readonly IMessageBounds? _messages;
    private readonly long _recordCount;
    private readonly FrameChains _chains;
    private readonly OddRecords _odd;
    private readonly DamageCutter _cutter;
    private readonly Resynchroniser _search;

    /// <param name="recordCount">How many records the input is to have.</param>
    public StretchFinder(ReadPlan plan, FramedInput input, FrameReader reader, long recordCount)
    {
        _plan = plan;
        _reader = reader;
        _messages = input.Bytes.Messages;
        _recordCount = recordCount;

        var headers = new LaterHeaders(plan, reader, input.Area);
        var starts = new FrameStarts(plan.Frames, reader);
        var evidence = new SearchEvidence(plan.Frames, reader, plan.Options.SkipsJunk);
        _chains = new FrameChains(plan.Frames, reader, headers);
        var lengths = new LengthChecks(plan.Frames, reader, _chains, starts, evidence);
        _search = new Resynchroniser(plan.Frames, reader, _chains, starts, evidence, lengths, headers);
        _odd = new OddRecords(plan.Frames, reader, _chains, lengths, _search);
        _cutter = new DamageCutter(plan, reader, starts, lengths, _search, headers);
    }

    /// <param name="stop">Good frames end with the first that reaches this offset.</param>
    /// <param name="giveUpAt">Where a search after damage stops.</param>
    public Finding Find(Checkpoint start, long stop, long giveUpAt)
    {
        if (_messages?.MessageAt(start.Offset) is { } message)
        {
            _reader.Enter(message);
            if (message.Flaw is { } flaw)
            {
                return Finding.OfDamage(_cutter.CutMessage(start, flaw));
            }
        }

        var status = _reader.SkimMany(start, stop, out var lastStart);
        if (!status.IsGood())
        {
            return FindUnusual(start, giveUpAt);
        }

        var end = _reader.Cursor.Position;
        var isLast = status == ReadStatus.Ended;
        if (isLast || end.Index >= _recordCount)
        {
            return Finding.OfFrames(end, isLast);
        }

        // What follows the last frame is read with the context that it leaves.
        var lastFrame = end with { Offset = lastStart, Index = end.Index - 1 };
        if (_cutter.CutOverrun(lastFrame, end.Offset) is not { } falseFrame)
        {
            return Finding.OfFrames(end, isLast: false);
        }

        var goodEnd = _plan.State is null ? lastFrame : _reader.SkimAgain(start, lastStart);
        var damageEnd = _plan.AfterDamage(falseFrame.End with { Context = goodEnd.Context });
        return Finding.OfFrames(goodEnd, isLast: false, falseFrame with { Start = goodEnd, End = damageEnd });
    }

    /// <inheritdoc cref="Resynchroniser.FindFooting"/>
    public long FindFooting(Checkpoint from) => _search.FindFooting(from);

    /// <summary>What stands where no usual record does: an odd one, the end mark, or damage.</summary>
    private Finding FindUnusual(Checkpoint start, long giveUpAt)
    {
        if (_odd.Accept(start) is not null && !_reader.RanDry)
        {
            var isLast = _reader.EndsRecords(start);
            return Finding.OfFrames(_reader.Cursor.Position, isLast);
        }

        var afterMark = _chains.AfterEndMark(start);
        if (afterMark != start && _odd.IsGoodAt(afterMark) && !_reader.RanDry)
        {
            return Finding.OfEndMark(afterMark);
        }

        _reader.NoteDamage();
        var damage = _reader.RanDry ? null : _cutter.Cut(start, giveUpAt);
        return damage is null || _reader.RanDry ? Finding.Unfinished : Finding.OfDamage(damage);
    }
}
