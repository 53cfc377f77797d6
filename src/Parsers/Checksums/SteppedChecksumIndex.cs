namespace Ingest.Parsers.Checksums;

/// <summary>
/// Keeps the running state at even steps, which takes a sixteenth of the run's own size for each word alignment.
/// </summary>
internal sealed class SteppedChecksumIndex(RunningChecksum checksum) : ChecksumIndex
{
    private const int StepBytes = 128;

    // A look-up reads up to two steps, so shorter ranges are cheaper to read whole.
    private const int DirectBytes = 3 * StepBytes;

    private readonly List<ulong>[] _statesByAlignment =
    [
        .. Enumerable.Range(0, checksum.WordBytes).Select(_ => new List<ulong>()),
    ];

    public override void Reset()
    {
        foreach (var states in _statesByAlignment)
        {
            states.Clear();
        }
    }

    public override ulong Compute(ReadOnlySpan<byte> run, int from)
    {
        var length = run.Length - from;
        if (length <= DirectBytes)
        {
            return checksum.Compute(run[from..]);
        }

        var alignment = from % checksum.WordBytes;
        var states = _statesByAlignment[alignment];
        var wholeWords = length - (length % checksum.WordBytes);
        var before = StateAfter(run[alignment..from], states);
        var after = StateAfter(run[alignment..(from + wholeWords)], states);
        var state = checksum.Between(before, after, wholeWords);
        return checksum.Finish(checksum.Advance(state, run[(from + wholeWords)..]));
    }

    private ulong StateAfter(ReadOnlySpan<byte> prefix, List<ulong> states)
    {
        var step = prefix.Length / StepBytes;
        if (states.Count == 0)
        {
            states.Add(0);
        }

        while (states.Count <= step)
        {
            var lastStep = prefix.Slice((states.Count - 1) * StepBytes, StepBytes);
            states.Add(checksum.Advance(states[^1], lastStep));
        }

        return checksum.Advance(states[step], prefix[(step * StepBytes)..]);
    }
}
