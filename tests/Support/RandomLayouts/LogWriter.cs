namespace Ingest.TestSupport.RandomLayouts;

/// <summary>A value that a field must be stored with, as <see cref="CopyRows.Show"/> prints it.</summary>
internal readonly record struct ExpectedCell(long RecordOffset, string Field, string Value);

/// <summary>
/// Encodes data for a random layout, with none of the product's code, and notes what each field must decode to.
/// </summary>
internal sealed class LogWriter(Random random)
{
    private int _freeBits;

    public Random Random { get; } = random;

    /// <summary>The bytes of the stream being written: the log, or a sized field within it.</summary>
    public List<byte> Bytes { get; private set; } = [];

    /// <summary>
    /// The latest value of each integer field. Names are unique in a layout, so this is what expressions see.
    /// </summary>
    public Dictionary<string, Int128> Integers { get; } = [];

    public List<ExpectedCell> Cells { get; } = [];

    /// <summary>Where each record starts, and last where the records end.</summary>
    public List<int> Boundaries { get; } = [];

    /// <summary>Where the record being written starts; 0 in the header and the footer.</summary>
    public long RecordOffset { get; set; }

    public void Expect(string field, object? value)
    {
        if (value is not null)
        {
            Cells.Add(new ExpectedCell(RecordOffset, field, CopyRows.Show(value)));
        }
    }

    /// <summary>Any value of that width, with the edges far more often than chance would give them.</summary>
    public Int128 NextInteger(int bits, bool isSigned = false)
    {
        var range = Int128.One << bits;
        var value =
            Random.Next(8) switch
            {
                0 => Random.Next(3),
                1 => range - 1,
                2 => (range / 2) - Random.Next(2),
                _ => ((Int128)Random.NextInt64() << 1) + Random.Next(2),
            } % range;
        return isSigned && value >= range / 2 ? value - range : value;
    }

    public byte[] NextBytes(int count) => [.. Enumerable.Range(0, count).Select(_ => (byte)NextInteger(8))];

    public void Write(ReadOnlySpan<byte> bytes)
    {
        _freeBits = 0;
        Bytes.AddRange(bytes);
    }

    public void WriteInteger(Int128 value, int byteCount, bool isLittle) =>
        Write([
            .. Enumerable
                .Range(0, byteCount)
                .Select(index => (byte)(value >> (8 * (isLittle ? index : byteCount - 1 - index)))),
        ]);

    public void WriteBits(Int128 value, int bitCount, bool isLittle)
    {
        for (var index = 0; index < bitCount; index++)
        {
            if (_freeBits == 0)
            {
                Bytes.Add(0);
                _freeBits = 8;
            }

            var bit = (int)(value >> (isLittle ? index : bitCount - 1 - index)) & 1;
            Bytes[^1] |= (byte)(bit << (isLittle ? 8 - _freeBits : _freeBits - 1));
            _freeBits--;
        }
    }

    /// <summary>
    /// Returns what <paramref name="write"/> writes instead of adding it, so that its length can go first.
    /// </summary>
    public byte[] Capture(Action<LogWriter> write)
    {
        var outer = Bytes;
        Bytes = [];
        _freeBits = 0;
        write(this);
        var inner = Bytes;
        Bytes = outer;
        _freeBits = 0;
        return [.. inner];
    }
}
