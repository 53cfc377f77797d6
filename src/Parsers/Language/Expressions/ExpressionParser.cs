using Ingest.Parsers.Language.Yaml;
using Ingest.Parsers.Model;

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

    private readonly Scanner _scanner = new(source);
    private int _depth;

    public Syntax ParseExpression()
    {
        // A value that YAML itself reads as a number or a boolean may use YAML's spellings: 010, True.
        var whole = new TextSpan(0, source.Text.Length);
        if (source.AsInteger is { } integer)
        {
            return new LiteralSyntax(whole, new IntegerLiteral(integer));
        }

        return source is { IsPlain: true, Text: "True" or "TRUE" or "False" or "FALSE" }
            ? new LiteralSyntax(whole, new BooleanLiteral(source.AsBoolean == true))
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
        var outerDepth = Descend();
        var result = ParseBinary(minLevel: 0);
        var start = _scanner.At;
        if (_scanner.TryTake("?"))
        {
            var whenTrue = ParseConditional();
            _scanner.Take(":");
            var whenFalse = ParseConditional();
            result = new ConditionalSyntax(_scanner.SpanFrom(start), result, whenTrue, whenFalse);
        }

        _depth = outerDepth;
        return result;
    }

    private Syntax ParseBinary(int minLevel)
    {
        var outerDepth = _depth;
        var left = minLevel <= InfixOperator.NotLevel ? ParseNot() : ParseUnary();
        var isAfterComparison = false;
        while (PeekOperator() is { } next && next.Level >= minLevel)
        {
            // Comparisons do not chain, so 'a < b < c' is a mistake.
            if (next.IsComparison && isAfterComparison)
            {
                break;
            }

            var start = _scanner.At;
            _scanner.Take(next.Symbol);
            var at = _scanner.SpanFrom(start);
            left = new BinarySyntax(at, next.Operator, next.Symbol, left, ParseBinary(next.Level + 1));
            isAfterComparison = next.IsComparison;
        }

        _depth = outerDepth;
        return left;
    }

    private InfixOperator? PeekOperator()
    {
        // These are no operators, and the scanner says what to write for them.
        if (_scanner.Rest is ['&', '&', ..] or ['|', '|', ..])
        {
            return null;
        }

        return Array.Find(InfixOperator.All, candidate => _scanner.IsNext(candidate.Symbol));
    }

    private Syntax ParseNot()
    {
        var start = _scanner.At;
        if (!_scanner.TryTake("not"))
        {
            return ParseUnary();
        }

        Descend();
        return Prefixed(start, UnaryOperator.Not, ParseBinary(InfixOperator.NotLevel));
    }

    private Syntax ParseUnary()
    {
        var outerDepth = Descend();
        var result = ParseSigned();
        _depth = outerDepth;
        return result;
    }

    private Syntax ParseSigned()
    {
        var start = _scanner.At;
        if (_scanner.TryTake("-"))
        {
            return Prefixed(start, UnaryOperator.Negate, ParseUnary());
        }

        if (_scanner.TryTake("~"))
        {
            return Prefixed(start, UnaryOperator.Invert, ParseUnary());
        }

        return _scanner.TryTake("+") ? ParseUnary() : ParseSuffixes(ParseAtom());
    }

    private UnarySyntax Prefixed(int start, UnaryOperator operation, Syntax operand) =>
        new(_scanner.SpanFrom(start), operation, operand);

    private Syntax ParseSuffixes(Syntax target)
    {
        while (true)
        {
            var start = _scanner.At;
            if (_scanner.TryTake("["))
            {
                var index = ParseConditional();
                _scanner.Take("]");
                target = new SubscriptSyntax(_scanner.SpanFrom(start), target, index);
            }
            else if (_scanner.TryTake("."))
            {
                target = ParseMember(target);
            }
            else
            {
                return target;
            }
        }
    }

    private Syntax ParseMember(Syntax target)
    {
        var start = _scanner.At;
        var name = TakeName("the name of a field or a method");
        if (name == "as" && TryTakeTypeArgument() is { } type)
        {
            return new CastSyntax(_scanner.SpanFrom(start), target, type);
        }

        var arguments = _scanner.TryTake("(") ? TakeItems(")", allowsTrailingComma: false) : null;
        return new MemberSyntax(_scanner.SpanFrom(start), target, name, arguments);
    }

    private Syntax ParseAtom()
    {
        var start = _scanner.At;
        if (_scanner.TryTake("("))
        {
            var inner = ParseConditional();
            _scanner.Take(")");
            return inner;
        }

        if (_scanner.TryTake("["))
        {
            var items = TakeItems("]", allowsTrailingComma: true);
            return new ListSyntax(_scanner.SpanFrom(start), items);
        }

        if (_scanner.TryTake("f\""))
        {
            return ParseInterpolation(start);
        }

        var literal = TryTakeTexts() ?? _scanner.TryTakeNumber();
        return literal is null ? ParseName() : new LiteralSyntax(_scanner.SpanFrom(start), literal);
    }

    /// <summary>Texts that follow each other are one.</summary>
    private TextLiteral? TryTakeTexts()
    {
        string? joined = null;
        while (_scanner.TryTakeText() is { } text)
        {
            joined += text;
        }

        return joined is null ? null : new TextLiteral(joined);
    }

    private Syntax ParseName()
    {
        var name = TakePath("a value");
        if (name.Simple is "sizeof" or "bitsizeof" && TryTakeTypeArgument() is { } type)
        {
            return new SizeOfSyntax(_scanner.SpanFrom(name.At.Start), type, InBits: name.Simple == "bitsizeof");
        }

        return name.Simple switch
        {
            "true" or "false" => new LiteralSyntax(name.At, new BooleanLiteral(name.Simple == "true")),
            { } simple => new NameSyntax(name.At, simple),
            _ when name.Path.Count == 1 => throw _scanner.Expected("'::' and a label"),
            _ => new LabelSyntax(name.At, name.WithoutLast(), name.Path[^1]),
        };
    }

    private InterpolationSyntax ParseInterpolation(int start)
    {
        var parts = new List<Syntax>();
        while (true)
        {
            var (text, stop) = _scanner.TakeEscapedText(start, stops: "\"{");
            if (text.Length > 0)
            {
                parts.Add(new LiteralSyntax(_scanner.SpanFrom(start), new TextLiteral(text)));
            }

            if (stop == '"')
            {
                return new InterpolationSyntax(_scanner.SpanFrom(start), parts);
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
        if (_scanner.TryTake("<") && _scanner.Rest is [':' or '_' or (>= 'A' and <= 'z'), ..])
        {
            var type = TakeTypeName();
            if (_scanner.TryTake(">"))
            {
                return type;
            }
        }

        _scanner.At = start;
        return null;
    }

    private TypeName TakeTypeName()
    {
        var name = TakePath("the name of a type");
        var end = _scanner.At;
        if (_scanner.TryTake("[") && _scanner.TryTake("]"))
        {
            return name with { IsArray = true };
        }

        _scanner.At = end;
        return name;
    }

    private TypeName TakePath(string what)
    {
        var start = _scanner.At;
        var isAbsolute = _scanner.TryTake("::");
        List<string> path = [TakeName(what)];
        while (path.Count < MaxDepth && _scanner.TryTake("::"))
        {
            path.Add(TakeName("a name"));
        }

        return new TypeName(_scanner.SpanFrom(start), path, isAbsolute);
    }

    private string TakeName(string what) => _scanner.TryTakeName() ?? throw _scanner.Expected(what);

    /// <returns>The depth to go back to.</returns>
    private int Descend() => _depth < MaxDepth ? _depth++ : throw _scanner.Error(_scanner.NextToken(), TooDeep);
}
