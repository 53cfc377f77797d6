namespace Ingest.TestSupport.Writers;

/// <summary>Writes numbers in one byte order.</summary>
internal sealed record ByteOrder(bool IsBigEndian)
{
    public static ByteOrder Big { get; } = new(IsBigEndian: true);

    public static ByteOrder Little { get; } = new(IsBigEndian: false);

    public byte[] Number(Int128 value, int bytes)
    {
        var lowFirst = Enumerable.Range(0, bytes).Select(index => (byte)(value >> (8 * index)));
        return [.. IsBigEndian ? lowFirst.Reverse() : lowFirst];
    }
}
