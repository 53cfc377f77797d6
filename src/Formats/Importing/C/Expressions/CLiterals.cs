using System.Text.RegularExpressions;
using Ingest.Formats.Importing.Syntax;

namespace Ingest.Formats.Importing.C.Expressions;

/// <summary>Reads number and character literals, whose types depend on the target.</summary>
internal sealed partial record CLiterals(int IntBits, int LongBits, bool IsCharSigned)
{
    /// <summary>The codes of the characters between the quotes.</summary>
    public static IEnumerable<int> CharactersOf(string literal)
    {
        var openingQuote = literal.IndexOfAny(['\'', '"']);
        return Character().Matches(literal[(openingQuote + 1)..^1]).Select(match => CodeOf(match.Value));
    }

    public CInteger Int(Int128 number) => new(number, IntBits, IsSigned: true);

    public CInteger CharacterOf(string literal)
    {
        var code = CharactersOf(literal).Aggregate(0, (all, next) => (all << 8) | next);
        var isNegative = IsCharSigned && literal is ['\'', '\\', ..] && code is >= 0x80 and <= 0xff;
        return Int(isNegative ? code - 0x100 : code);
    }

    public CInteger NumberOf(Token token)
    {
        var match = Integer().Match(token.Text.Replace("'", "").ToLowerInvariant());
        var radix = match.Groups["prefix"].Value switch
        {
            "0x" => 16,
            "0b" => 2,
            "0" => 8,
            _ => 10,
        };
        if (!match.Success || ValueOf(match.Groups["digits"].Value, radix) is not { } number)
        {
            throw token.Error($"{token} is not an integer of at most 64 bits. Write the number out.");
        }

        var suffix = match.Groups["suffix"].Value;
        var isUnsigned = suffix.Contains('u');
        return CInteger.Smallest(number, BitsOf(suffix), !isUnsigned, mayBeUnsigned: isUnsigned || radix != 10);
    }

    private int BitsOf(string suffix)
    {
        if (suffix.Contains("ll") || suffix.Contains("i64"))
        {
            return 64;
        }

        return suffix.Contains('l') ? LongBits : IntBits;
    }

    private static Int128? ValueOf(string digits, int radix)
    {
        var number = Int128.Zero;
        foreach (var character in digits)
        {
            var digit = "0123456789abcdef".IndexOf(character);
            number = (number * radix) + digit;
            if (digit >= radix || number > ulong.MaxValue)
            {
                return null;
            }
        }

        return number;
    }

    private static int CodeOf(string character) =>
        character switch
        {
            ['\\', 'x', _, ..] => Convert.ToInt32(character[2..], 16),
            ['\\', >= '0' and <= '7', ..] => Convert.ToInt32(character[1..], 8),
            @"\a" => '\a',
            @"\b" => '\b',
            @"\t" => '\t',
            @"\n" => '\n',
            @"\v" => '\v',
            @"\f" => '\f',
            @"\r" => '\r',
            _ => character[^1],
        };

    [GeneratedRegex("^(?<prefix>0x|0b|0(?=[0-9]))?(?<digits>[0-9a-f]+)(?<suffix>u?(?:l{0,2}|i64)u?)$")]
    private static partial Regex Integer();

    [GeneratedRegex(@"\\x[0-9a-fA-F]{1,4}|\\[0-7]{1,3}|\\?.")]
    private static partial Regex Character();
}
