using Ingest.Parsers.Primitives;

namespace Ingest.Parsers.Language.Yaml;

/// <summary>The integers that are known before any data is read.</summary>
internal static class Integers
{
    /// <summary>One past the largest value of a field, which is useful as a modulus.</summary>
    private static readonly Int128 MaxLiteral = Int128.One << 64;

    /// <summary>Decimal, <c>0x</c>, <c>0o</c> or <c>0b</c>, with a sign and with <c>_</c> between digits.</summary>
    public static Int128? Parse(string text)
    {
        var digits = text is ['-' or '+', .. var unsigned] ? unsigned : text;
        (var radix, digits) = digits switch
        {
            ['0', 'x' or 'X', .. var rest] => (16, rest),
            ['0', 'o' or 'O', .. var rest] => (8, rest),
            ['0', 'b' or 'B', .. var rest] => (2, rest),
            ['_', ..] => (10, ""),
            _ => (10, digits),
        };

        Int128? value = null;
        foreach (var character in digits.Replace("_", ""))
        {
            var digit = "0123456789abcdef".IndexOf(char.ToLowerInvariant(character));
            value = ((value ?? 0) * radix) + digit;
            if (digit < 0 || digit >= radix || value > MaxLiteral)
            {
                return null;
            }
        }

        return text.StartsWith('-') ? -value : value;
    }

    /// <summary>
    /// Works out what needs no rule for rounding or overflow, so that <c>size: 4 * 8</c> is a fixed size.
    /// </summary>
    public static Int128? Fold(BinaryOperator operation, Int128 left, Int128 right)
    {
        if (
            Int128.Max(Int128.Abs(left), Int128.Abs(right)) > long.MaxValue
            || (operation > BinaryOperator.Multiply && (left < 0 || right < 0))
        )
        {
            return null;
        }

        Int128? result = operation switch
        {
            BinaryOperator.Add => left + right,
            BinaryOperator.Subtract => left - right,
            BinaryOperator.Multiply => left * right,
            BinaryOperator.Divide when right != 0 => left / right,
            BinaryOperator.Modulo when right != 0 => left % right,
            BinaryOperator.ShiftLeft when right < 64 => left << (int)right,
            BinaryOperator.ShiftRight when right < 64 => left >> (int)right,
            BinaryOperator.BitAnd => left & right,
            BinaryOperator.BitOr => left | right,
            BinaryOperator.BitXor => left ^ right,
            _ => null,
        };
        return result >= long.MinValue && result <= ulong.MaxValue ? result : null;
    }
}
