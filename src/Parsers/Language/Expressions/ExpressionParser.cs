using Ingest.Parsers.Language.Yaml;
using Ingest.Parsers.Model;

namespace Ingest.Parsers.Language.Expressions;

/// <summary>The grammar of expressions, type references and <c>process</c> calls. It stops at the first mistake.</summary>
internal sealed class ExpressionParser(YamlScalar source)
{
    /// <summary>Bounds the height of an expression, and so the stack of all that walk it. Each operator of a chain counts.</summary>
    public const int MaxDepth = 300;

    public static readonly string TooDeep = $"this expression is more than {MaxDepth} steps deep. Move parts of it into instances.";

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

    private readonly Scanner scanner = new(source);
    private int depth;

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
        while (scanner.TryTake("."))
        {
            name += "." + TakeName("a name");
        }

        return Finish((name, TakeArguments()), "'(' or the end of the process");
    }

    private T Finish<T>(T result, string expected) => scanner.Rest.IsEmpty ? result : throw scanner.Expected(expected);

    private Syntax ParseConditional()
    {
        var outer = Descend();
        var result = ParseBinary(0);
        var at = scanner.At;
        if (scanner.TryTake("?"))
        {
            var whenTrue = ParseConditional();
            scanner.Take(":");
            result = new ConditionalSyntax(at, result, whenTrue, ParseConditional());
        }

        depth = outer;
        return result;
    }

    private Syntax ParseBinary(int minLevel)
    {
        var (outer, start) = (depth, scanner.At);
        Syntax left;
        if (minLevel <= NotLevel && scanner.TryTake("not"))
        {
            Descend();
            left = new UnarySyntax(start, UnaryOperator.Not, ParseBinary(NotLevel));
        }
        else
        {
            left = ParseUnary();
        }

        for (var previousLevel = -1; ;)
        {
            var at = scanner.At;
            var isDoubled = scanner.Rest is ['&', '&', ..] or ['|', '|', ..];
            var (symbol, operation, level) = isDoubled ? default : Array.Find(Operators, candidate => scanner.TryTake(candidate.Symbol));
            if (symbol is null || level < minLevel || (level == ComparisonLevel && previousLevel == ComparisonLevel))
            {
                (scanner.At, depth) = (at, outer);
                return left;
            }

            left = new BinarySyntax(at, operation, symbol, left, ParseBinary(level + 1));
            previousLevel = level;
        }
    }

    private Syntax ParseUnary()
    {
        var (outer, at) = (Descend(), scanner.At);
        var result = scanner.TryTake("+") ? ParseUnary()
            : scanner.TryTake("-") ? new UnarySyntax(at, UnaryOperator.Negate, ParseUnary())
            : scanner.TryTake("~") ? new UnarySyntax(at, UnaryOperator.Invert, ParseUnary())
            : ParseSuffixes(ParseAtom());
        depth = outer;
        return result;
    }

    private Syntax ParseSuffixes(Syntax target)
    {
        while (true)
        {
            var at = scanner.At;
            if (scanner.TryTake("["))
            {
                target = new SubscriptSyntax(at, target, ParseConditional());
                scanner.Take("]");
            }
            else if (scanner.TryTake("."))
            {
                at = scanner.At;
                var name = TakeName("the name of a field or a method");
                target = name == "as" && TryTakeTypeArgument() is { } type ? new CastSyntax(at, target, type)
                    : new MemberSyntax(at, target, name, scanner.TryTake("(") ? TakeItems(")", allowsTrailingComma: false) : null);
            }
            else
            {
                return target;
            }
        }
    }

    private Syntax ParseAtom()
    {
        var at = scanner.At;
        if (scanner.TryTake("("))
        {
            var inner = ParseConditional();
            scanner.Take(")");
            return inner;
        }

        if (scanner.TryTake("["))
        {
            return new ListSyntax(at, TakeItems("]", allowsTrailingComma: true));
        }

        if (scanner.TryTake("f\""))
        {
            return ParseInterpolation(at);
        }

        if (scanner.TryTakeText() is { } text)
        {
            while (scanner.TryTakeText() is { } more)
            {
                text += more;
            }

            return new LiteralSyntax(at, new TextLiteral(text));
        }

        return scanner.TryTakeNumber() is { } number ? new LiteralSyntax(at, number) : ParseName();
    }

    private Syntax ParseName()
    {
        var name = TakePath("a value");
        return name.Simple switch
        {
            "true" or "false" => new LiteralSyntax(name.At, new BooleanLiteral(name.Simple == "true")),
            "sizeof" or "bitsizeof" when TryTakeTypeArgument() is { } type => new SizeOfSyntax(name.At, type, name.Simple == "bitsizeof"),
            { } simple => new NameSyntax(name.At, simple),
            _ when name.Path.Count == 1 => throw scanner.Expected("'::' and a label"),
            _ => new LabelSyntax(name.At, name with { Path = [.. name.Path.SkipLast(1)] }, name.Path[^1]),
        };
    }

    private InterpolationSyntax ParseInterpolation(int at)
    {
        var parts = new List<Syntax>();
        while (true)
        {
            var (text, stop) = scanner.TakeEscapedText(at, "\"{");
            if (text.Length > 0)
            {
                parts.Add(new LiteralSyntax(at, new TextLiteral(text)));
            }

            if (stop == '"')
            {
                return new InterpolationSyntax(at, parts);
            }

            parts.Add(ParseConditional());
            scanner.Take("}");
        }
    }

    private List<Syntax> TakeArguments() => scanner.TryTake("(") ? TakeItems(")", allowsTrailingComma: false) : [];

    private List<Syntax> TakeItems(string closing, bool allowsTrailingComma)
    {
        var items = new List<Syntax>();
        if (scanner.TryTake(closing))
        {
            return items;
        }

        do
        {
            items.Add(ParseConditional());
        }
        while (scanner.TryTake(",") && !(allowsTrailingComma && scanner.Rest.StartsWith(closing)));

        return scanner.TryTake(closing) ? items : throw scanner.Expected($"',' or '{closing}'");
    }

    /// <summary><c>&lt;T&gt;</c>. Without the closing bracket it is a comparison, as a field may be called <c>as</c>.</summary>
    private TypeName? TryTakeTypeArgument()
    {
        var start = scanner.At;
        if (scanner.TryTake("<") && scanner.Rest is [':' or '_' or (>= 'A' and <= 'z'), ..] && TakeTypeName() is var type && scanner.TryTake(">"))
        {
            return type;
        }

        scanner.At = start;
        return null;
    }

    private TypeName TakeTypeName()
    {
        var name = TakePath("the name of a type");
        var end = scanner.At;
        var isArray = scanner.TryTake("[") && scanner.TryTake("]");
        scanner.At = isArray ? scanner.At : end;
        return name with { IsArray = isArray };
    }

    private TypeName TakePath(string what)
    {
        var at = scanner.At;
        var isAbsolute = scanner.TryTake("::");
        List<string> path = [TakeName(what)];
        while (path.Count < MaxDepth && scanner.TryTake("::"))
        {
            path.Add(TakeName("a name"));
        }

        return new TypeName(at, path, isAbsolute);
    }

    private string TakeName(string what) => scanner.TryTakeName() ?? throw scanner.Expected(what);

    /// <returns>The depth to go back to.</returns>
    private int Descend() => depth < MaxDepth ? depth++ : throw scanner.Error(scanner.At, TooDeep);
}
