namespace Ingest.Parsers.Language.Yaml;

/// <summary>Reads an integer as YAML and expressions spell it.</summary>
internal static class IntegerText
{
    /// <summary>One past the largest value of a field, which is useful as a modulus.</summary>
    private static readonly Int128 MaxLiteral = Int128.One << 64;

    /// <summary>Decimal, <c>0x</c>, <c>0o</c> or <c>0b</c>, with a sign and with <c>_</c> between digits.</summary>
    public static Int128? Parse(string text)
    {
        var magnitude = text is ['-' or '+', .. var rest] ? rest : text;
        var (radix, digits) = magnitude switch
        {
            ['0', 'x' or 'X', .. var hex] => (16, hex),
            ['0', 'o' or 'O', .. var octal] => (8, octal),
            ['0', 'b' or 'B', .. var binary] => (2, binary),
            ['_', ..] => (10, ""),
            _ => (10, magnitude),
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
}
