using Ingest.Parsers.Conversions.Values;

namespace Ingest.Parsers.Conversions.Times;

/// <summary>A time whose digits are BCD bytes, a positive packed decimal, or an integer such as 20240131.</summary>
internal sealed class TimeDigitsConverter(int digitCount, TimeTextConverter next) : ValueConverter(next.Type)
{
    private const int MaxDigits = 64;

    private readonly string _integerFormat = $"D{digitCount}";

    public override string? ConvertWideInteger(Int128 raw, ValueOutput output)
    {
        Span<byte> digits = stackalloc byte[MaxDigits];
        return raw.TryFormat(digits, out var length, _integerFormat)
            ? next.ConvertBytes(digits[..length], output)
            : next.Mismatch;
    }

    public override string? ConvertBytes(ReadOnlySpan<byte> raw, ValueOutput output)
    {
        Span<byte> room = stackalloc byte[MaxDigits];
        if (!Convert.TryToHexStringLower(raw, room, out var length))
        {
            return next.Mismatch;
        }

        var digits = room[..length];
        var endsInPlusSign = digits is [.., (byte)'c' or (byte)'f'];
        if (endsInPlusSign)
        {
            digits = digits[..^1];
        }

        while (digits.Length > digitCount && digits[0] == '0')
        {
            digits = digits[1..];
        }

        return next.ConvertBytes(digits, output);
    }
}
