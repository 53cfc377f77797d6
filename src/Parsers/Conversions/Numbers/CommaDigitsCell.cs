using Ingest.Parsers.Buffers;

namespace Ingest.Parsers.Conversions.Numbers;

/// <summary><c>-as: comma-digits</c>: a printed number with a decimal comma, such as <c>1.234,50</c>.</summary>
/// <param name="next">Reads the same number with a decimal point.</param>
internal sealed class CommaDigitsCell(CellWriter next) : CellWriter(next.Type)
{
    private const int MaxCharacters = 256;

    public override string? WriteBytes(ByteBuffer row, ReadOnlySpan<byte> value)
    {
        if (value.Length > MaxCharacters)
        {
            return "it has more than 256 characters, which is too many for a number with a decimal comma";
        }

        Span<byte> swapped = stackalloc byte[value.Length];
        for (var index = 0; index < value.Length; index++)
        {
            swapped[index] = value[index] switch
            {
                (byte)',' => (byte)'.',
                (byte)'.' => (byte)',',
                var other => other,
            };
        }

        return next.WriteBytes(row, swapped);
    }
}
