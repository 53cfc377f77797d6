using Ingest.Parsers.Records;

namespace Ingest.Sinks.Copy;

/// <summary>What the server refuses of a batch, and why. It may be nothing, if the cause has passed.</summary>
internal sealed class Refusals
{
    /// <summary>Records, which a decoder turns into rejects with these reasons.</summary>
    public Dictionary<RecordKey, string> Records { get; } = [];

    /// <summary>Header rows, whose whole input cannot load.</summary>
    public Dictionary<RecordKey, string> Headers { get; } = [];

    public int Count => Records.Count + Headers.Count;

    public void Add(Refusals more)
    {
        foreach (var (key, reason) in more.Records)
        {
            Records[key] = reason;
        }

        foreach (var (key, reason) in more.Headers)
        {
            Headers[key] = reason;
        }
    }
}
