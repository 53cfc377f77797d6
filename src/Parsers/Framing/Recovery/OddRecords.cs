using Ingest.Parsers.Framing.Probing;
using Ingest.Parsers.Planning;
using Ingest.Parsers.Records;

namespace Ingest.Parsers.Framing.Recovery;

/// <summary>
/// Decides on records that are valid but break a <c>-usual</c> rule. Real inputs have such records, and so does most
/// damage, so what follows them decides.
/// </summary>
internal sealed class OddRecords(
    FrameFacts facts,
    FrameReader reader,
    FrameChains chains,
    LengthChecks lengths,
    Resynchroniser search
)
{
    /// <summary>Some formats have empty slots. A zeroed block of 4 KiB covers more of them than this.</summary>
    private const int MaxZeroRecordsInRow = 8;

    /// <summary>
    /// This many odd records in a row confirm the first. Sync bytes are evidence, so it takes fewer.
    /// </summary>
    private readonly int _convincingRow = facts.Sync is null ? 8 : 2;

    /// <summary>The latest records that swallow no others, so that each is searched only once.</summary>
    private readonly Queue<long> _cleared = [];

    /// <summary>The end of the record at a place, if it is valid and what follows confirms it.</summary>
    public long? Accept(Checkpoint at)
    {
        var end = facts.HasUsualRules && !chains.IsBreak(at.Offset) ? reader.Skim(at) : null;
        return end is not null && IsConfirmed(at, end.Value) ? end : null;
    }

    /// <summary>Whether the records go on at a place, or rightly stop there.</summary>
    public bool IsGoodAt(Checkpoint at) =>
        chains.IsBreak(at.Offset) || reader.SkimUsual(at) is not null || Accept(at) is not null;

    private bool IsConfirmed(Checkpoint record, long end)
    {
        var oddCount = 0;
        var zeroCount = 0;
        while (true)
        {
            var isZeros = !reader.Window.Cover(record.Offset, end).ContainsAnyExcept((byte)0);
            zeroCount = isZeros ? zeroCount + 1 : 0;
            if (zeroCount > MaxZeroRecordsInRow || Swallows(record, end))
            {
                return false;
            }

            oddCount += isZeros ? 0 : 1;
            record = chains.AfterEndMark(record.Next(end));
            if (oddCount == _convincingRow || chains.IsBreak(record.Offset) || reader.SkimUsual(record) is not null)
            {
                return true;
            }

            if (reader.Skim(record, isGuess: true) is not { } next)
            {
                return reader.IsCutShort(record, isUsual: false) && !search.FindsRecordAfter(record);
            }

            end = next;
        }
    }

    private bool Swallows(Checkpoint record, long end)
    {
        if (_cleared.Contains(record.Offset))
        {
            return false;
        }

        if (lengths.FindSwallowed(record, end) is not null)
        {
            return true;
        }

        if (!reader.RanDry)
        {
            _cleared.Enqueue(record.Offset);
        }

        if (_cleared.Count > MaxZeroRecordsInRow + _convincingRow)
        {
            _cleared.Dequeue();
        }

        return false;
    }
}
