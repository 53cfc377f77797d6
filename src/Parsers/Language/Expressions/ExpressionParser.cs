using Ingest.Parsers.Language.Yaml;
using Ingest.Parsers.Model;
using Ingest.Parsers.Primitives;

namespace Ingest.Parsers.Language.Expressions;

/// <summary>
/// The grammar of expressions, type references and <c>process</c> calls. It stops at the first mistake.
/// </summary>
internal sealed class ExpressionParser(YamlScalar source)
{
    /// <summary>
    /// Bounds the height of an expression, and so the stack of all that walk it. Each operator of a chain counts.
    /// </summary>
    public const int MaxDepth = 300;

    public static readonly string TooDeep =
        $"this expression is more than {MaxDepth} steps deep. Move parts of it into instances.";

    private const int NotLevel = 2;
    private const int ComparisonLevel = 3;

    /// <summary>A higher level binds tighter. A symbol comes before those that it starts with.</summary>
    private static readonly (string Symbol, BinaryOperator Operator, int Level)[] Operators =
    [
        ("or", BinaryOperator.Or, 0),
        ("and", BinaryOperator.And, 1),
        ("<<", BinaryOperator.ShiftLeft, 7),
        (">>", BinaryOperator.ShiftRight, 7),
        ("==", BinaryOperator.Equal, ComparisonLevel),
        ("!=", BinaryOperator.NotEqual, ComparisonLevel),
        ("<=", BinaryOperator.LessOrEqual, ComparisonLevel),
        (">=", BinaryOperator.GreaterOrEqual, ComparisonLevel),
        ("<", BinaryOperator.Less, ComparisonLevel),
        (">", BinaryOperator.Greater, ComparisonLevel),
        ("|", BinaryOperator.BitOr, 4),
        ("^", BinaryOperator.BitXor, 5),
        ("&", BinaryOperator.BitAnd, 6),
        ("+", BinaryOperator.Add, 8),
        ("-", BinaryOperator.Subtract, 8),
        ("*", BinaryOperator.Multiply, 9),
        ("/", BinaryOperator.Divide, 9),
        ("%", BinaryOperator.Modulo, 9),
    ];

    private readonly Scanner _scanner = new(source);
    private int _depth;

    public Syntax ParseExpression()
    {
        // A value that YAML itself reads as a number or a boolean may use YAML's spellings: 010, True.
        if (source.AsInteger is { } integer)
        {
            return new LiteralSyntax(0, new IntegerLiteral(integer));
        }

        return source is { IsPlain: true, Text: "True" or "TRUE" or "False" or "FALSE" }
            ? new LiteralSyntax(0, new BooleanLiteral(source.AsBoolean == true))
            : Finish(ParseConditional(), "an operator or the end of the expression");
    }

    /// <summary>The <c>enum</c> key, or the type of a parameter.</summary>
    public TypeName ParseTypeName() => Finish(TakeTypeName(), "the end of the name");

    /// <summary>The <c>type</c> key: a name, and perhaps arguments.</summary>
    public (TypeName Name, IReadOnlyList<Syntax> Arguments) ParseTypeReference() =>
        Finish((TakeTypeName(), TakeArguments()), "'(' or the end of the type");

    public (string Name, IReadOnlyList<Syntax> Arguments) ParseProcess()
    {
        var name = TakeName("the name of a process");
        while (_scanner.TryTake("."))
        {
            name += "." + TakeName("a name");
        }

        return Finish((name, TakeArguments()), "'(' or the end of the process");
    }

    private T Finish<T>(T result, string expected) =>
        _scanner.Rest.IsEmpty ? result : throw _scanner.Expected(expected);

    private Syntax ParseConditional()
    {
        var outer = Descend();
        var result = ParseBinary(0);
        var at = _scanner.At;
        if (_scanner.TryTake("?"))
        {
            var whenTrue = ParseConditional();
            _scanner.Take(":");
            result = new ConditionalSyntax(at, result, whenTrue, ParseConditional());
        }

        _depth = outer;
        return result;
    }

    private Syntax ParseBinary(int minLevel)
    {
        var (outer, start) = (_depth, _scanner.At);
        Syntax left;
        if (minLevel <= NotLevel && _scanner.TryTake("not"))
        {
            Descend();
            left = new UnarySyntax(start, UnaryOperator.Not, ParseBinary(NotLevel));
        }
        else
        {
            left = ParseUnary();
        }

        for (var previousLevel = -1; ; )
        {
            var at = _scanner.At;
            var isDoubled = _scanner.Rest is ['&', '&', ..] or ['|', '|', ..];
            var (symbol, operation, level) = isDoubled
                ? default
                : Array.Find(Operators, candidate => _scanner.TryTake(candidate.Symbol));
            if (symbol is null || level < minLevel || (level == ComparisonLevel && previousLevel == ComparisonLevel))
            {
                (_scanner.At, _depth) = (at, outer);
                return left;
            }

            left = new BinarySyntax(at, operation, symbol, left, ParseBinary(level + 1));
            previousLevel = level;
        }
    }

    private Syntax ParseUnary()
    {
        var (outer, at) = (Descend(), _scanner.At);
        var result =
            _scanner.TryTake("+") ? ParseUnary()
            : _scanner.TryTake("-") ? new UnarySyntax(at, UnaryOperator.Negate, ParseUnary())
            : _scanner.TryTake("~") ? new UnarySyntax(at, UnaryOperator.Invert, ParseUnary())
            : ParseSuffixes(ParseAtom());
        _depth = outer;
        return result;
    }

    private Syntax ParseSuffixes(Syntax target)
    {
        while (true)
        {
            var at = _scanner.At;
            if (_scanner.TryTake("["))
            {
                target = new SubscriptSyntax(at, target, ParseConditional());
                _scanner.Take("]");
            }
            else if (_scanner.TryTake("."))
            {
                at = _scanner.At;
                var name = TakeName("the name of a field or a method");
                target =
                    name == "as" && TryTakeTypeArgument() is { } type
                        ? new CastSyntax(at, target, type)
                        : new MemberSyntax(
                            at,
                            target,
                            name,
                            _scanner.TryTake("(") ? TakeItems(")", allowsTrailingComma: false) : null
                        );
            }
            else
            {
                return target;
            }
        }
    }

    private Syntax ParseAtom()
    {
        var at = _scanner.At;
        if (_scanner.TryTake("("))
        {
            var inner = ParseConditional();
            _scanner.Take(")");
            return inner;
        }

        if (_scanner.TryTake("["))
        {
            return new ListSyntax(at, TakeItems("]", allowsTrailingComma: true));
        }

        if (_scanner.TryTake("f\""))
        {
            return ParseInterpolation(at);
        }

        if (_scanner.TryTakeText() is { } text)
        {
            while (_scanner.TryTakeText() is { } more)
            {
                text += more;
            }

            return new LiteralSyntax(at, new TextLiteral(text));
        }

        return _scanner.TryTakeNumber() is { } number ? new LiteralSyntax(at, number) : ParseName();
    }

    private Syntax ParseName()
    {
        var name = TakePath("a value");
        return name.Simple switch
        {
            "true" or "false" => new LiteralSyntax(name.At, new BooleanLiteral(name.Simple == "true")),
            "sizeof" or "bitsizeof" when TryTakeTypeArgument() is { } type => new SizeOfSyntax(
                name.At,
                type,
                name.Simple == "bitsizeof"
            ),
            { } simple => new NameSyntax(name.At, simple),
            _ when name.Path.Count == 1 => throw _scanner.Expected("'::' and a label"),
            _ => new LabelSyntax(name.At, name with { Path = [.. name.Path.SkipLast(1)] }, name.Path[^1]),
        };
    }

    private InterpolationSyntax ParseInterpolation(int at)
    {
        var parts = new List<Syntax>();
        while (true)
        {
            var (text, stop) = _scanner.TakeEscapedText(at, "\"{");
            if (text.Length > 0)
            {
                parts.Add(new LiteralSyntax(at, new TextLiteral(text)));
            }

            if (stop == '"')
            {
                return new InterpolationSyntax(at, parts);
            }

            parts.Add(ParseConditional());
            _scanner.Take("}");
        }
    }

    private List<Syntax> TakeArguments() => _scanner.TryTake("(") ? TakeItems(")", allowsTrailingComma: false) : [];

    private List<Syntax> TakeItems(string closing, bool allowsTrailingComma)
    {
        var items = new List<Syntax>();
        if (_scanner.TryTake(closing))
        {
            return items;
        }

        do
        {
            items.Add(ParseConditional());
        } while (_scanner.TryTake(",") && !(allowsTrailingComma && _scanner.Rest.StartsWith(closing)));

        return _scanner.TryTake(closing) ? items : throw _scanner.Expected($"',' or '{closing}'");
    }

    /// <summary>
    /// <c>&lt;T&gt;</c>. Without the closing bracket it is a comparison, as a field may be called <c>as</c>.
    /// </summary>
    private TypeName? TryTakeTypeArgument()
    {
        var start = _scanner.At;
        if (
            _scanner.TryTake("<")
            && _scanner.Rest is [':' or '_' or (>= 'A' and <= 'z'), ..]
            && TakeTypeName() is var type
            && _scanner.TryTake(">")
        )
        {
            return type;
        }

        _scanner.At = start;
        return null;
    }

    private TypeName TakeTypeName()
    {
        var name = TakePath("the name of a type");
        var end = _scanner.At;
        var isArray = _scanner.TryTake("[") && _scanner.TryTake("]");
        _scanner.At = isArray ? _scanner.At : end;
        return name with { IsArray = isArray };
    }

    private TypeName TakePath(string what)
    {
        var at = _scanner.At;
        var isAbsolute = _scanner.TryTake("::");
        List<string> path = [TakeName(what)];
        while (path.Count < MaxDepth && _scanner.TryTake("::"))
        {
            path.Add(TakeName("a name"));
        }

        return new TypeName(at, path, isAbsolute);
    }

    private string TakeName(string what) => _scanner.TryTakeName() ?? throw _scanner.Expected(what);

    /// <returns>The depth to go back to.</returns>
    private int Descend() => _depth < MaxDepth ? _depth++ : throw _scanner.Error(_scanner.At, TooDeep);
}
