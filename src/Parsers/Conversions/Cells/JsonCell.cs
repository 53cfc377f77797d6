using System.Buffers;
using System.Globalization;
using Ingest.Parsers.Buffers;

namespace Ingest.Parsers.Conversions.Cells;

/// <summary>
/// UTF-8 text as jsonb, checked for all that PostgreSQL would refuse. <c>Utf8JsonReader</c> cannot do that: it throws
/// on bad text, and passes NULs, lone surrogates and numbers of any size.
/// </summary>
internal sealed class JsonCell() : CellWriter(ColumnType.Jsonb)
{
    private const byte FormatVersion = 1;

    // Well within what the server's default stack allows.
    private const int MaxDepth = 1000;

    // The limits of numeric.
    private const int MaxWholeDigits = 131072;
    private const int MaxPlaces = 16383;

    private const string Malformed = "it is not valid JSON";

    private static readonly SearchValues<byte> StringStops = SearchValues.Create([
        (byte)'"',
        (byte)'\\',
        .. Enumerable.Range(0, 0x20).Select(code => (byte)code),
    ]);

    public override string? WriteBytes(ByteBuffer row, ReadOnlySpan<byte> value)
    {
        value = value is [0xef, 0xbb, 0xbf, .. var unmarked] ? unmarked : value;
        var cell = row.AppendCell(1 + value.Length);
        cell[0] = FormatVersion;
        value.CopyTo(cell[1..]);
        return SkipValue(ref value, 0) ?? (value.IsEmpty ? null : Malformed);
    }

    /// <summary>Moves past one value and the white space around it.</summary>
    private static string? SkipValue(ref ReadOnlySpan<byte> text, int depth)
    {
        SkipSpace(ref text);
        var problem =
            depth > MaxDepth ? "its JSON is nested more than 1000 deep"
            : Take(ref text, "\""u8) ? SkipString(ref text)
            : Take(ref text, "["u8) ? SkipItems(ref text, depth, isObject: false)
            : Take(ref text, "{"u8) ? SkipItems(ref text, depth, isObject: true)
            : Take(ref text, "true"u8) || Take(ref text, "false"u8) || Take(ref text, "null"u8) ? null
            : SkipNumber(ref text);
        SkipSpace(ref text);
        return problem;
    }

    private static string? SkipItems(ref ReadOnlySpan<byte> text, int depth, bool isObject)
    {
        var end = isObject ? "}"u8 : "]"u8;
        SkipSpace(ref text);
        if (Take(ref text, end))
        {
            return null;
        }

        do
        {
            if (((isObject ? SkipName(ref text) : null) ?? SkipValue(ref text, depth + 1)) is { } problem)
            {
                return problem;
            }
        } while (Take(ref text, ","u8));

        return Take(ref text, end) ? null : Malformed;
    }

    private static string? SkipName(ref ReadOnlySpan<byte> text)
    {
        SkipSpace(ref text);
        var problem = Take(ref text, "\""u8) ? SkipString(ref text) : Malformed;
        SkipSpace(ref text);
        return problem ?? (Take(ref text, ":"u8) ? null : Malformed);
    }

    private static string? SkipString(ref ReadOnlySpan<byte> text)
    {
        while (true)
        {
            text = text[Math.Max(text.IndexOfAny(StringStops), 0)..];
            if (Take(ref text, "\""u8))
            {
                return null;
            }

            if (text is [(byte)'\\', var code, ..] && "\"\\/bfnrt"u8.Contains(code))
            {
                text = text[2..];
            }
            else if (TakeUnit(ref text) is not { } unit)
            {
                return Malformed;
            }
            else if (
                unit == 0
                || (char.IsSurrogate(unit) && !char.IsSurrogatePair(unit, TakeUnit(ref text) ?? default))
            )
            {
                return "its JSON has \\u0000 or a lone surrogate, which jsonb cannot hold; store it as text";
            }
        }
    }

    private static string? SkipNumber(ref ReadOnlySpan<byte> text)
    {
        Take(ref text, "-"u8);
        var whole = TakeDigits(ref text);
        var hasPoint = Take(ref text, "."u8);
        var places = hasPoint ? TakeDigits(ref text).Length : 0;
        if (whole is [] or [(byte)'0', _, ..] || (hasPoint && places == 0))
        {
            return Malformed;
        }

        long exponent = 0;
        if (Take(ref text, "e"u8) || Take(ref text, "E"u8))
        {
            var sign = !Take(ref text, "+"u8) && Take(ref text, "-"u8) ? -1 : 1;
            var digits = TakeDigits(ref text);
            if (digits.IsEmpty)
            {
                return Malformed;
            }

            exponent = sign * (int.TryParse(digits, out var size) ? size : int.MaxValue);
        }

        return whole.Length + exponent > MaxWholeDigits || places - exponent > MaxPlaces
            ? "its JSON has a number beyond PostgreSQL's range"
            : null;
    }

    private static char? TakeUnit(ref ReadOnlySpan<byte> text)
    {
        if (
            text is not [(byte)'\\', (byte)'u', _, _, _, not 0, ..]
            || !ushort.TryParse(text[2..6], NumberStyles.AllowHexSpecifier, null, out var unit)
        )
        {
            return null;
        }

        text = text[6..];
        return (char)unit;
    }

    private static ReadOnlySpan<byte> TakeDigits(scoped ref ReadOnlySpan<byte> text)
    {
        var digits = text.IndexOfAnyExceptInRange((byte)'0', (byte)'9') is >= 0 and var end ? text[..end] : text;
        text = text[digits.Length..];
        return digits;
    }

    private static bool Take(ref ReadOnlySpan<byte> text, scoped ReadOnlySpan<byte> expected)
    {
        var isThere = text.StartsWith(expected);
        text = isThere ? text[expected.Length..] : text;
        return isThere;
    }

    private static void SkipSpace(ref ReadOnlySpan<byte> text) => text = text.TrimStart(" \t\r\n"u8);
}
