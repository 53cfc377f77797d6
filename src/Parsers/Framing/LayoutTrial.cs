using Ingest.Parsers.Interpreting;
using Ingest.Parsers.Planning;
using Ingest.Parsers.Records;

namespace Ingest.Parsers.Framing;

/// <summary>
/// Tells a wrong layout from damage, by how much of an input's start goes by before one record decodes.
/// </summary>
/// <param name="isOneRecord">The whole input is one record, so any problem fails it.</param>
internal sealed class LayoutTrial(ReadOptions options, bool isOneRecord)
{
    /// <summary>
    /// A bad record counts as at least and at most this much, so that neither one huge record nor millions of tiny ones
    /// decide.
    /// </summary>
    private const int MinRecordWeight = 512;
    private const int MaxRecordWeight = 4096;

    /// <summary>
    /// An input with no good record at all is the wrong one if it has this much junk, or eight bad records.
    /// </summary>
    private const int WrongInputWeight = 4096;

    private long _weight;
    private long _doubt;
    private long _bytes;

    /// <summary>What was wrong first.</summary>
    public Reject? FirstProblem { get; private set; }

    /// <summary>How much more junk it takes to give up.</summary>
    private long Allowance => options.Limits.MaxLeadingJunkBytes - _weight;

    /// <summary>How far a search that starts at an offset need go.</summary>
    public long GiveUpAt(long offset) => offset + Math.Min(Allowance, long.MaxValue / 2);

    public void Count(Reject problem, bool isRecord)
    {
        FirstProblem ??= problem;
        _bytes += problem.ByteCount;
        _weight += isRecord ? Math.Clamp(problem.ByteCount, MinRecordWeight, MaxRecordWeight) : problem.ByteCount;

        // A first record that is cut or too large, or expected filler, says little about the layout.
        var isExcused =
            problem.Kind is RejectKind.Truncated or RejectKind.Limit
            || (problem.Kind == RejectKind.Junk && options.SkipsJunk);
        if (!isExcused)
        {
            _doubt += isRecord ? MinRecordWeight : problem.ByteCount;
        }
    }

    /// <summary>The words for a wrong layout, or null while it may be right.</summary>
    public string? WhyWrong(bool isAtEnd)
    {
        if (FirstProblem is not { } problem)
        {
            return null;
        }

        if (isOneRecord)
        {
            return problem.Reason;
        }

        if (Allowance <= 0)
        {
            return $"nothing decodes in the first {_bytes} bytes of records, so the layout is probably wrong "
                + $"(if not, raise {options.Limits.Names.MaxLeadingJunkBytes}): {problem.Reason}";
        }

        var isDoubtful = _doubt >= WrongInputWeight && _bytes >= WrongInputWeight;
        return isAtEnd && isDoubtful
            ? $"nothing decodes in its {_bytes} bytes of records, so the layout is probably wrong: {problem.Reason}"
            : null;
    }
}
