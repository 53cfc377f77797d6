namespace Ingest.Sinks.Ledger.Files;

/// <summary>
/// Asks for the keys that are one of <paramref name="Prefixes"/>, or start with one of <paramref name="Keys"/>.
/// </summary>
internal sealed record KeyQuery(byte[][] Prefixes, byte[][] Keys)
{
    /// <summary>If given, only those of sources with one of these names.</summary>
    public string[]? Names { get; init; }

    /// <summary>Only those that were stored after the key with this number.</summary>
    public long AfterNumber { get; init; } = -1;
}
