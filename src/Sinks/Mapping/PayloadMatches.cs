namespace Ingest.Sinks.Mapping;

/// <summary>Notes which of a layout's payload requests have given a row or an error. Threads share it.</summary>
internal sealed class PayloadMatches(int requestCount)
{
    private readonly bool[] _hasMatched = new bool[requestCount];

    public bool HasMatched(int request) => _hasMatched[request];

    public static void Note(PayloadMatches matches, int request)
    {
        // Writing each time would make the decoders fight over the cache line.
        if (!matches._hasMatched[request])
        {
            matches._hasMatched[request] = true;
        }
    }
}
