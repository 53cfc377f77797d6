using Ingest.Parsers.Interpreting;
using Ingest.Parsers.Planning;
using Ingest.Parsers.Records;

namespace Ingest.Parsers.Framing;

/// <summary>
/// Tells a wrong layout from damage, by how much of an input's start goes by before one record decodes.
/// </summary>
/// <param name="isOneRecord">The whole input is one record, so any problem is the verdict.</param>
internal sealed class LayoutTrial(ReadPlan plan, bool isOneRecord)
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
    public long Allowance => plan.Options.Limits.MaxLeadingJunkBytes - _weight;

    public void Count(Reject problem, bool isRecord)
    {
        FirstProblem ??= problem;
        _bytes += problem.ByteCount;
        _weight += isRecord ? Math.Clamp(problem.ByteCount, MinRecordWeight, MaxRecordWeight) : problem.ByteCount;

        // A first record that is cut or too large, or expected filler, says little about the layout.
        var isExcused =
            problem.Kind is RejectKind.Truncated or RejectKind.Limit
            || (problem.Kind == RejectKind.Junk && plan.Options.SkipsJunk);
        _doubt +=
            isExcused ? 0
            : isRecord ? MinRecordWeight
            : problem.ByteCount;
    }

    /// <summary>The words for a wrong layout, or null while it may be right.</summary>
    public string? Verdict(bool isAtEnd)
    {
        if (FirstProblem is not { } problem)
        {
            return null;
        }

        if (isOneRecord)
        {
            return problem.Reason;
        }

        return Allowance <= 0
                ? $"nothing decodes in the first {_bytes} bytes of records, "
                    + $"so the layout is probably wrong (if not, raise {plan.Options.Limits.Names.MaxLeadingJunkBytes}): {problem.Reason}"
            : isAtEnd && _doubt >= WrongInputWeight && _bytes >= WrongInputWeight
                ? $"nothing decodes in its {_bytes} bytes of records, so the layout is probably wrong: {problem.Reason}"
            : null;
    }
}
