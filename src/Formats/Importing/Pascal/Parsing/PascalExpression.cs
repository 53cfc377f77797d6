using Ingest.Formats.Importing.Pascal.Compilers;
using Ingest.Formats.Importing.Pascal.Types;
using Ingest.Formats.Importing.Shapes;
using Ingest.Formats.Importing.Syntax;

namespace Ingest.Formats.Importing.Pascal.Parsing;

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
            if (number < long.MinValue || number > ulong.MaxValue)
            {
                throw symbol.Error("The result does not fit in 64 bits.");
            }

            var isComparison = level == 0;
            left = new PascalValue(number, isComparison ? PascalBuiltIns.Boolean : left.Type);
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

    private static Int128 ApplyUnary(string symbol, PascalValue operand) =>
        symbol switch
        {
            "-" => -operand.Number,
            "+" => operand.Number,
            _ when operand.Type is null => ~operand.Number,
            _ => 1 - operand.Number,
        };

    private PascalValue ReadFactor()
    {
        if (cursor.Is("-", "+", "not"))
        {
            var symbol = cursor.Take().Text;
            var operand = cursor.Nested(ReadFactor);
            return operand with { Number = ApplyUnary(symbol, operand) };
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
            { Kind: TokenKind.Directive } => throw UnknownText.Error(token),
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
            return name == "sizeof" ? ReadSizeOf() : ReadBound(function, isLow: name == "low");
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

    private PascalValue ReadSizeOf()
    {
        var operand = ReadName(cursor, "a type");
        var type = scope.TypeOf(operand, settings);
        var isPointer = ReferenceEquals(type, PascalBuiltIns.Pointer);
        return new PascalValue(isPointer ? settings.PointerBytes : Known(type, operand).Shape.Bytes);
    }

    /// <summary>Reads the operand of <c>Low</c> or <c>High</c>.</summary>
    private PascalValue ReadBound(Token function, bool isLow)
    {
        var operand = ReadName(cursor, "a type");
        var type = scope.TypeOf(operand, settings);
        var ordinal = Known(type.Index ?? type, operand);
        if (ordinal.Range is not { } range)
        {
            throw function.Error(
                $"{function.Text} can be evaluated only for an ordinal type or an array. Write the number out."
            );
        }

        return Typed(isLow ? range.Low : range.High, ordinal);
    }

    private static PascalType Known(PascalType type, Token name) =>
        type.Shape is Unmappable unmappable
            ? throw unmappable.Cause ?? name.Error($"'{name.Text}' {unmappable.Reason}")
            : type;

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
