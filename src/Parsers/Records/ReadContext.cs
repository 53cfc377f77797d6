namespace Ingest.Parsers.Records;

/// <summary>
/// What earlier records of an input have set for later ones, in the form in which it is stored. It never changes,
/// and two with the same bytes are equal. An input starts with the empty context, which is the default.
/// </summary>
internal readonly record struct ReadContext
{
    private readonly byte[]? _bytes;

    public ReadContext(ReadOnlySpan<byte> bytes) => _bytes = bytes.IsEmpty ? null : bytes.ToArray();

    public ReadOnlySpan<byte> Bytes => _bytes;

    public bool Equals(ReadContext other) => _bytes == other._bytes || Bytes.SequenceEqual(other.Bytes);

    public override int GetHashCode()
    {
        var hash = new HashCode();
        hash.AddBytes(Bytes);
        return hash.ToHashCode();
    }

    public override string ToString() => Convert.ToHexStringLower(Bytes);
}
