using Ingest.Parsers.Records;

namespace Ingest.Sinks.Copy;

/// <summary>What the server refuses of a batch, and why. It may be nothing, if the cause has passed.</summary>
internal sealed class Refusals
{
    /// <summary>For <see cref="BatchDecoder.Refusals"/>.</summary>
    public Dictionary<RecordKey, string> Records { get; } = [];

    /// <summary>Header rows, whose whole input cannot load.</summary>
    public Dictionary<RecordKey, string> Headers { get; } = [];
}
