using System.Text.RegularExpressions;
using Ingest.Formats.Importing.Shapes;
using Ingest.Formats.Importing.Syntax;
using Ingest.Parsers.Diagnostics;

namespace Ingest.Formats.Importing.C;

/// <summary>Evaluates an integer constant expression, with C's widths and signs.</summary>
/// <param name="scope">Null in <c>#if</c>, where every name is 0 and every integer has 64 bits.</param>
internal sealed partial class CExpression(TokenCursor cursor, CParser? scope)
{
    private static readonly string[][] Levels =
    [
        ["||"],
        ["&&"],
        ["|"],
        ["^"],
        ["&"],
        ["==", "!="],
        ["<", ">", "<=", ">="],
        ["<<", ">>"],
        ["+", "-"],
        ["*", "/", "%"],
    ];

    /// <summary>Above zero in an operand that C does not evaluate, where dividing by zero is no error.</summary>
    private int _unevaluated;

    private int IntBits => scope is null ? 64 : scope.Target.IntBytes * 8;

    public Int128 Read() => ReadConditional().Number;

    /// <summary>Reads an argument of a template, which a <c>&gt;</c> ends.</summary>
    public Int128 ReadSum() => ReadBinary(Array.FindIndex(Levels, level => level[0] == "+")).Number;

    private Value ReadConditional() =>
        cursor.Nested(() =>
        {
            var test = ReadBinary(0);
            if (!cursor.Accept("?"))
            {
                return test;
            }

            var whenTrue = Evaluated(test.Number != 0, ReadConditional);
            cursor.Expect(":");
            var whenFalse = Evaluated(test.Number == 0, ReadConditional);
            return test.Number != 0 ? whenTrue : whenFalse;
        });

    private Value ReadBinary(int lowestLevel)
    {
        var left = ReadUnary();
        while (Array.FindIndex(Levels, level => cursor.Is(level)) is var level && level >= lowestLevel)
        {
            var symbol = cursor.Take();
            var isSettled = (symbol.Text == "||" && left.Number != 0) || (symbol.Text == "&&" && left.Number == 0);
            left = Apply(symbol, left, Evaluated(!isSettled, () => ReadBinary(level + 1)));
        }

        return left;
    }

    private Value Evaluated(bool isEvaluated, Func<Value> read)
    {
        _unevaluated += isEvaluated ? 0 : 1;
        var value = read();
        _unevaluated -= isEvaluated ? 0 : 1;
        return value;
    }

    private Value Apply(Token symbol, Value left, Value right)
    {
        var common =
            left.Bits == right.Bits ? left with { IsSigned = left.IsSigned && right.IsSigned }
            : left.Bits > right.Bits ? left
            : right;
        var (a, b) = (common.Holding(left.Number).Number, common.Holding(right.Number).Number);
        return symbol.Text switch
        {
            "/" or "%" when b == 0 => _unevaluated > 0 ? common : throw symbol.Error("This divides by zero."),
            "/" => common.Holding(a / b),
            "%" => common.Holding(a % b),
            "*" => common.Holding(a * b),
            "+" => common.Holding(a + b),
            "-" => common.Holding(a - b),
            "&" => common.Holding(a & b),
            "|" => common.Holding(a | b),
            "^" => common.Holding(a ^ b),
            "<<" => left.Holding(left.Number << (int)(right.Number & 63)),
            ">>" => left.Holding(left.Number >> (int)(right.Number & 63)),
            "<" => Truth(a < b),
            ">" => Truth(a > b),
            "<=" => Truth(a <= b),
            ">=" => Truth(a >= b),
            "==" => Truth(a == b),
            "!=" => Truth(a != b),
            "&&" => Truth(a != 0 && b != 0),
            _ => Truth(a != 0 || b != 0),
        };
    }

    private Value ReadUnary() =>
        cursor.Nested(() =>
        {
            var token = cursor.Take();
            switch (token.Text)
            {
                case "+" or "-" or "~" or "!":
                    var operand = ReadUnary();
                    return token.Text switch
                    {
                        "-" => operand.Holding(-operand.Number),
                        "~" => operand.Holding(~operand.Number),
                        "!" => Truth(operand.Number == 0),
                        _ => operand,
                    };
                case "(" when scope?.IsAtType() == true:
                    return Cast(new CMeasures(cursor, scope).ReadType(token, ")"), token);
                case "static_cast" when scope is not null && cursor.Accept("<"):
                    return Cast(new CMeasures(cursor, scope).ReadType(token, ">"), token);
                case "(":
                    var inner = ReadConditional();
                    cursor.Expect(")");
                    return inner;
                case "sizeof"
                or "_Alignof"
                or "alignof"
                or "__alignof__"
                or "__alignof"
                or "offsetof"
                or "__builtin_offsetof" when scope is not null:
                    return new Value(new CMeasures(cursor, scope).Read(token), scope.Target.PointerBytes * 8, false);
                default:
                    return token.Kind switch
                    {
                        TokenKind.Number => NumberOf(token),
                        TokenKind.Character => CharacterOf(token.Text),
                        TokenKind.Word => ValueOfName(token),
                        _ => throw token.Error($"Expected a number here, but found {token}."),
                    };
            }
        });

    private Value CharacterOf(string literal)
    {
        var code = CharactersOf(literal).Aggregate(0, (all, next) => (all << 8) | next);
        var isNegative =
            literal is ['\'', '\\', ..] && code is >= 0x80 and <= 0xff && scope?.Target.IsCharSigned == true;
        return new Value(isNegative ? code - 0x100 : code, IntBits, true);
    }

    private Value Cast(Shape type, Token start)
    {
        var integer =
            type as IntegerShape
            ?? throw start.Error("Only a cast to an integer type can be evaluated. Write the number out.");
        var cast = new Value(0, (int)Math.Min(integer.Bytes * 8, 64), integer.IsSigned).Holding(ReadUnary().Number);
        return cast.Bits < IntBits ? new Value(cast.Number, IntBits, true) : cast;
    }

    private Value ValueOfName(Token name)
    {
        if (scope is null && cursor.Is("("))
        {
            if (_unevaluated == 0)
            {
                throw name.Error(
                    $"Macro '{name.Text}' is not defined, so this condition cannot be decided. "
                        + $"Define it with -D '{name.Text}(...)=1', or =0."
                );
            }

            cursor.SkipBalanced();
        }

        if (scope is null)
        {
            return Truth(name.Text == "true");
        }

        cursor.Index--;
        name = scope.ReadQualifiedName("a constant");
        var number = scope.Names.FindConstant(name)
            ?? throw name.Error(
                $"'{name.Text}' is not defined, so its value is "
                    + $"unknown.{Suggestions.DidYouMean(name.Text, scope.Names.ConstantNames)} "
                    + $"Define it with -D {(cursor.Is("(") ? $"'{name.Text}(x)=VALUE'" : $"{name.Text}=VALUE")}, "
                    + "or name the folder of its header with -I DIR."
            );
        return Smallest(number, IntBits, maySign: true, mayUnsign: true);
    }

    private Value NumberOf(Token token)
    {
        var match = Integer().Match(token.Text.Replace("'", "").ToLowerInvariant());
        var (prefix, digits, suffix) = (match.Groups[1].Value, match.Groups[2].Value, match.Groups[3].Value);
        var radix = prefix switch
        {
            "0x" => 16,
            "0b" => 2,
            "0" => 8,
            _ => 10,
        };
        var number = Int128.Zero;
        foreach (var digit in digits.Select(digit => "0123456789abcdef".IndexOf(digit)))
        {
            number = digit < radix && number <= ulong.MaxValue ? (number * radix) + digit : Int128.MaxValue;
        }

        if (!match.Success || number > ulong.MaxValue)
        {
            throw token.Error($"{token} is not an integer of at most 64 bits. Write the number out.");
        }

        var bits =
            suffix.Contains("ll") || suffix.Contains("i64") ? 64
            : suffix.Contains('l') && scope is not null ? scope.Target.LongBytes * 8
            : IntBits;
        return Smallest(number, bits, maySign: !suffix.Contains('u'), mayUnsign: suffix.Contains('u') || radix != 10);
    }

    private static Value Smallest(Int128 number, int leastBits, bool maySign, bool mayUnsign)
    {
        int[] widths = [leastBits, Math.Max(leastBits, 32), 64];
        var forms = widths.SelectMany(bits => new Value[] { new(0, bits, true), new(0, bits, false) });
        return forms
            .Where(form => form.IsSigned ? maySign : mayUnsign)
            .Select(form => form.Holding(number))
            .FirstOrDefault(form => form.Number == number, new Value(number, 64, false));
    }

    public static IEnumerable<int> CharactersOf(string literal) =>
        Character()
            .Matches(literal[(literal.IndexOfAny(['\'', '"']) + 1)..^1])
            .Select(match =>
                match.Value switch
                {
                    ['\\', 'x', _, ..] hex => Convert.ToInt32(hex[2..], 16),
                    ['\\', >= '0' and <= '7', ..] octal => Convert.ToInt32(octal[1..], 8),
                    ['\\', var letter] => "abtnvfr".IndexOf(letter) is >= 0 and var index ? 7 + index : letter,
                    var plain => plain[0],
                }
            );

    private Value Truth(bool isTrue) => new(isTrue ? 1 : 0, IntBits, true);

    [GeneratedRegex("^(0x|0b|0(?=[0-9]))?([0-9a-f]+)(u?(?:l{0,2}|i64)u?)$")]
    private static partial Regex Integer();

    [GeneratedRegex(@"\\x[0-9a-fA-F]{1,4}|\\[0-7]{1,3}|\\?.")]
    private static partial Regex Character();

    private readonly record struct Value(Int128 Number, int Bits, bool IsSigned)
    {
        /// <summary>The number as this type holds it.</summary>
        public Value Holding(Int128 number) => this with { Number = IntegerShape.Wrap(number, Bits, IsSigned) };
    }
}
