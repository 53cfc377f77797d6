using Ingest.Formats.Importing.Shapes;
using Ingest.Formats.Importing.Syntax;

namespace Ingest.Formats.Importing.Pascal;

/// <summary>Evaluates an ordinal constant expression.</summary>
internal sealed class PascalExpression(TokenCursor cursor, PascalScope scope, PascalSettings settings)
{
    private static readonly string[][] Levels =
    [
        ["=", "<>", "<", ">", "<=", ">="],
        ["+", "-", "or", "xor"],
        ["*", "div", "mod", "and", "shl", "shr"],
    ];

    public PascalValue Read() => ReadLevel(0);

    /// <summary>Reads a name, without the unit or type that may stand before it.</summary>
    public static Token ReadName(TokenCursor cursor, string what)
    {
        var name = cursor.ExpectWord(what);
        while (cursor.Is(".") && cursor.Peek(1).IsWord)
        {
            cursor.Take();
            name = cursor.Take();
        }

        return name with
        {
            Text = name.Text.TrimStart('&'),
        };
    }

    /// <summary>Null unless the token is a text in ASCII, whose length is the same for every compiler.</summary>
    public static int? LengthOf(Token token) =>
        token.Kind == TokenKind.Text && token.Text.All(char.IsAscii)
            ? token.Text[1..^1].Replace("''", "'").Length
            : null;

    private PascalValue ReadLevel(int level)
    {
        if (level == Levels.Length)
        {
            return cursor.Nested(ReadFactor);
        }

        var left = ReadLevel(level + 1);
        while (cursor.Is(Levels[level]))
        {
            var symbol = cursor.Take();
            var number = Apply(symbol, left.Number, ReadLevel(level + 1).Number);
            left =
                number >= long.MinValue && number <= ulong.MaxValue
                    ? new PascalValue(number, level == 0 ? PascalBuiltIns.Boolean : left.Type)
                    : throw symbol.Error("The result does not fit in 64 bits.");
        }

        return left;
    }

    private static Int128 Apply(Token symbol, Int128 a, Int128 b) =>
        symbol.Text.ToLowerInvariant() switch
        {
            "div" or "mod" when b == 0 => throw symbol.Error("This divides by zero."),
            "div" => a / b,
            "mod" => a % b,
            "*" => a * b,
            "+" => a + b,
            "-" => a - b,
            "and" => a & b,
            "or" => a | b,
            "xor" => a ^ b,
            "shl" => a << (int)(b & 63),
            "shr" => a >> (int)(b & 63),
            "=" => a == b ? 1 : 0,
            "<>" => a != b ? 1 : 0,
            "<" => a < b ? 1 : 0,
            ">" => a > b ? 1 : 0,
            "<=" => a <= b ? 1 : 0,
            _ => a >= b ? 1 : 0,
        };

    private PascalValue ReadFactor()
    {
        if (cursor.Accept("-", "+", "not"))
        {
            var symbol = cursor.Previous.Text;
            var operand = cursor.Nested(ReadFactor);
            var inverse = operand.Type is null ? ~operand.Number : 1 - operand.Number;
            return operand with
            {
                Number = symbol switch
                {
                    "-" => -operand.Number,
                    "+" => operand.Number,
                    _ => inverse,
                },
            };
        }

        if (cursor.Accept("("))
        {
            return Closed(Read());
        }

        if (cursor.Current.IsWord)
        {
            var name = ReadName(cursor, "a constant");
            return cursor.Accept("(") ? Closed(ReadCall(name)) : scope.ValueOf(name, settings);
        }

        var token = cursor.Take();
        return token switch
        {
            { Kind: TokenKind.Number } => new PascalValue(NumberOf(token, token.Text)),
            { Kind: TokenKind.Character } => CharacterOf(NumberOf(token, token.Text[1..])),
            { Kind: TokenKind.Text, Text: [_, _, _] or "''''" } => CharacterOf(token.Text[1]),
            { Kind: TokenKind.Directive } => throw PascalDirectives.Undecided(token),
            _ => throw token.Error($"Expected a whole number, a character or a constant here, but found {token}."),
        };
    }

    private PascalValue ReadCall(Token function)
    {
        var name = function.Text.ToLowerInvariant();
        if (name == "length" && (LengthOf(cursor.Current) ?? scope.LengthOf(cursor.Current.Text)) is { } length)
        {
            cursor.Take();
            return new PascalValue(length);
        }

        if (name is "sizeof" or "low" or "high")
        {
            var operand = ReadName(cursor, "a type");
            var type = scope.TypeOf(operand, settings);
            type = name == "sizeof" ? type : type.Index ?? type;
            return (name, type) switch
            {
                ("sizeof", _) when ReferenceEquals(type, PascalBuiltIns.Pointer) => new PascalValue(
                    settings.PointerBytes
                ),
                (_, { Shape: Unmappable unmappable }) => throw unmappable.Cause
                    ?? operand.Error($"'{operand.Text}' {unmappable.Reason}"),
                ("sizeof", _) => new PascalValue(type.Shape.Bytes),
                (_, { Range: var (low, high) }) => Typed(name == "low" ? low : high, type),
                _ => throw function.Error(
                    $"{function.Text} can be evaluated only for an ordinal type or an array. Write the number out."
                ),
            };
        }

        var value = Read();
        return name switch
        {
            "ord" => new PascalValue(value.Number),
            "chr" => CharacterOf(value.Number),
            "succ" => value with { Number = value.Number + 1 },
            "pred" => value with { Number = value.Number - 1 },
            _ when scope.FindType(name, settings) is { Range: not null, Shape: IntegerShape integer } cast => Typed(
                IntegerShape.Wrap(value.Number, (int)integer.Bytes * 8, integer.IsSigned),
                cast
            ),
            _ => throw function.Error($"'{function.Text}' cannot be evaluated here. Write the number out."),
        };
    }

    private static PascalValue Typed(Int128 number, PascalType type) =>
        new(
            number,
            type.Shape is IntegerShape { Enum: null, Role: IntegerRole.Number or IntegerRole.Byte } ? null : type
        );

    private PascalValue Closed(PascalValue value)
    {
        cursor.Expect(")");
        return value;
    }

    private PascalValue CharacterOf(Int128 code) =>
        new(code & char.MaxValue, PascalBuiltIns.Character(code > byte.MaxValue ? 2 : settings.CharBytes));

    private static Int128 NumberOf(Token token, string text)
    {
        try
        {
            var radix = text[0] switch
            {
                '$' => 16,
                '%' => 2,
                '&' => 8,
                _ => 10,
            };
            return Convert.ToUInt64(text[(radix == 10 ? 0 : 1)..].Replace("_", ""), radix);
        }
        catch (Exception error) when (error is FormatException or OverflowException or ArgumentException)
        {
            throw token.Error($"{token} is not a whole number of at most 64 bits.");
        }
    }
}
