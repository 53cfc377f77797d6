using Ingest.Formats.Importing.Syntax;

namespace Ingest.Formats.Importing.C.Expressions;

/// <summary>
/// Evaluates an integer constant expression, with C's widths and signs. A subclass says what names mean.
/// </summary>
internal abstract class CExpression(TokenCursor cursor, CLiterals literals)
{
    /// <summary>The binary operators, from the loosest binding to the tightest.</summary>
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

    private int _unevaluatedDepth;

    protected TokenCursor Cursor { get; } = cursor;

    protected CLiterals Literals { get; } = literals;

    /// <summary>False in an operand that C does not evaluate, where dividing by zero is no error.</summary>
    protected bool IsEvaluated => _unevaluatedDepth == 0;

    public Int128 Read() => ReadConditional().Number;

    /// <summary>Reads an argument of a template, which a <c>&gt;</c> ends.</summary>
    public Int128 ReadSum() => ReadBinary(Array.FindIndex(Levels, level => level[0] == "+")).Number;

    /// <summary>Reads an operand that starts with a name, which has just been taken.</summary>
    protected abstract CInteger ReadName(Token name);

    /// <summary>Reads an operand that starts with a '(', which has just been taken.</summary>
    protected virtual CInteger ReadParenthesised(Token open)
    {
        var inner = ReadConditional();
        Cursor.Expect(")");
        return inner;
    }

    protected CInteger ReadUnary() => Cursor.Nested(() => ReadOperand(Cursor.Take()));

    protected CInteger Truth(bool isTrue) => Literals.Int(isTrue ? 1 : 0);

    private CInteger ReadConditional() =>
        Cursor.Nested(() =>
        {
            var test = ReadBinary(lowestLevel: 0);
            if (!Cursor.Accept("?"))
            {
                return test;
            }

            var whenTrue = ReadBranch(isTaken: test.Number != 0, ReadConditional);
            Cursor.Expect(":");
            var whenFalse = ReadBranch(isTaken: test.Number == 0, ReadConditional);
            return test.Number != 0 ? whenTrue : whenFalse;
        });

    private CInteger ReadBinary(int lowestLevel)
    {
        var left = ReadUnary();
        while (true)
        {
            var level = Array.FindIndex(Levels, symbols => Cursor.Is(symbols));
            if (level < lowestLevel)
            {
                return left;
            }

            var symbol = Cursor.Take();
            var isSettled = (symbol.Text == "||" && left.Number != 0) || (symbol.Text == "&&" && left.Number == 0);
            var right = ReadBranch(isTaken: !isSettled, () => ReadBinary(level + 1));
            left = Apply(symbol, left, right);
        }
    }

    private CInteger ReadBranch(bool isTaken, Func<CInteger> read)
    {
        if (isTaken)
        {
            return read();
        }

        _unevaluatedDepth++;
        var value = read();
        _unevaluatedDepth--;
        return value;
    }

    private CInteger Apply(Token symbol, CInteger left, CInteger right)
    {
        var common = CInteger.CommonType(left, right);
        var a = common.Holding(left.Number).Number;
        var b = common.Holding(right.Number).Number;
        return symbol.Text switch
        {
            "/" or "%" when b == 0 => IsEvaluated ? throw symbol.Error("This divides by zero.") : common,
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

    private CInteger ReadOperand(Token first) =>
        first switch
        {
            { Text: "+" or "-" or "~" or "!" } => ApplyUnary(first.Text, ReadUnary()),
            { Text: "(" } => ReadParenthesised(first),
            { Kind: TokenKind.Number } => Literals.NumberOf(first),
            { Kind: TokenKind.Character } => Literals.CharacterOf(first.Text),
            { Kind: TokenKind.Word } => ReadName(first),
            _ => throw first.Error($"Expected a number here, but found {first}."),
        };

    private CInteger ApplyUnary(string symbol, CInteger operand) =>
        symbol switch
        {
            "-" => operand.Holding(-operand.Number),
            "~" => operand.Holding(~operand.Number),
            "!" => Truth(operand.Number == 0),
            _ => operand,
        };
}
