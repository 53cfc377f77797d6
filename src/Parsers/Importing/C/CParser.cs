using Ingest.Parsers.Importing.Shapes;
using Ingest.Parsers.Importing.Syntax;
using Ingest.Parsers.Language;
using Ingest.Parsers.Model;

namespace Ingest.Parsers.Importing.C;

/// <summary>The part of a declaration before its names.</summary>
internal sealed record Specifiers(CType Type, CAttributes Attributes, bool IsTypedef, bool IsStatic, bool HasBody);

/// <param name="IsOpenArray">It ends in <c>[]</c>; its type is then an array of no items.</param>
internal sealed record Declarator(Token? Name, CType Type, CAttributes Attributes, bool IsFunction = false, bool IsOpenArray = false);

/// <summary>Reads the declarations of a preprocessed header, and passes over whatever defines no type or constant.</summary>
internal sealed class CParser
{
    private static readonly string[] BasicWords =
        ["void", "char", "short", "int", "long", "float", "double", "signed", "__signed__", "unsigned", "_Bool", "_Complex", "__int8", "__int16", "__int32", "__int64", "__int128"];

    private static readonly string[] TagWords = ["struct", "union", "enum", "class", "__PACKED_STRUCT", "__PACKED_UNION"];

    private static readonly Unmappable Pointer = new(
        "is a pointer: a file holds only its address, not what it points to. In a copy of the header, declare it as uintptr_t to keep the address, or as an array if the data follows in place.");

    private readonly TokenCursor cursor;
    private readonly CBodyParser bodies;

    public CParser(TokenCursor cursor, CTarget target, PackingHistory packing, FlexibleArrays flexibleArrays)
    {
        this.cursor = cursor;
        Target = target;
        bodies = new CBodyParser(cursor, this, packing, flexibleArrays);
    }

    public CTarget Target { get; }

    public CNames Names { get; } = new();

    /// <summary>The first error that cost a struct its definition.</summary>
    public DiagnosticException? FirstLoss { get; private set; }

    public void ReadAll()
    {
        while (!cursor.IsAtEnd)
        {
            var start = cursor.Index;
            try
            {
                if (!SkipScopeMark())
                {
                    ReadDeclaration();
                }
            }
            catch (DiagnosticException error)
            {
                cursor.Index = start;
                Abandon(error);
            }
        }
    }

    public Int128 ReadConstant() => new CExpression(cursor, this).Read();

    public bool IsAtType() => cursor.Is(BasicWords) || cursor.Is(TagWords) || cursor.Is("const") || Names.FindType(cursor.Current.Text) is not null;

    /// <summary>Reads a type with no name after it, as in a cast. A pointer counts as the integer of its size.</summary>
    public Shape ReadTypeName()
    {
        var shape = ReadDeclarator(ReadSpecifiers().Type).Type.Shape;
        return ReferenceEquals(shape, Pointer) ? Target.Integer(Target.PointerBytes, isSigned: false) : shape;
    }

    /// <summary>Passes the rest of a declaration or a function.</summary>
    public void SkipDeclaration()
    {
        var isTypedef = cursor.Is("typedef");
        while (!cursor.IsAtEnd && !cursor.Is("}") && !cursor.Accept(";"))
        {
            var (isBody, followsSignature) = (cursor.Is("{"), cursor.IsAhead(-1, ")", "}", "const", "noexcept", "override", "final"));
            cursor.SkipBalanced();
            if (isBody && !isTypedef && !cursor.Is(";", ",", "{") && (followsSignature || cursor.Current.StartsLine))
            {
                return;
            }
        }
    }

    /// <summary>Reads a typedef, a constant, or anything else that is no member of a struct.</summary>
    public void ReadDeclaration()
    {
        var start = cursor.Index;
        if (cursor.Is("using") && cursor.IsAhead(2, "="))
        {
            var alias = cursor.Peek(1).Text;
            cursor.Index += 3;
            Names.AddTypedef(alias, ReadDeclarator(ReadSpecifiers().Type).Type);
            cursor.Expect(";");
            return;
        }

        var isConstant = Enumerable.Range(0, 3).Any(ahead => cursor.IsAhead(ahead, "const", "constexpr"));
        var specifiers = ReadSpecifiers();
        while (!cursor.Accept(";"))
        {
            var declarator = ReadDeclarator(specifiers.Type);
            if (declarator.Name is not { } name)
            {
                throw cursor.Current.Error($"Expected a name or ';' here, but found {cursor.Current}.");
            }

            if (specifiers.HasBody && (cursor.Current.IsWord || (!specifiers.IsTypedef && (declarator.IsFunction || CAttributes.LooksLikeMacro(name.Text)))))
            {
                throw CAttributes.UnknownMacro(cursor.Current.IsWord && CAttributes.LooksLikeMacro(cursor.Current.Text) && !CAttributes.LooksLikeMacro(name.Text) ? cursor.Current : name);
            }

            if (specifiers.IsTypedef)
            {
                Names.AddTypedef(name.Text, Aligned(declarator.Type, specifiers.Attributes.And(declarator.Attributes)));
            }
            else if (isConstant && declarator.Type.Shape is IntegerShape && cursor.Accept("="))
            {
                Names.AddConstant(name.Text, ReadConstant());
            }
            else
            {
                SkipDeclaration();
                break;
            }

            if (!cursor.Accept(",") && !cursor.Is(";"))
            {
                throw cursor.Current.IsWord && !cursor.Current.StartsLine ? CAttributes.UnknownMacro(cursor.Current) : cursor.Current.Error($"Expected ';' before {cursor.Current}.");
            }
        }

        if (specifiers is { HasBody: true, Type.Shape: RecordShape record })
        {
            record.Definition.Doc = cursor.CommentsSince(start) ?? specifiers.Type.Body!.CommentAfter;
        }
    }

    public Specifiers ReadSpecifiers() => cursor.Nested(() =>
    {
        var (attributes, isTypedef, isStatic, hasBody) = (CAttributes.None, false, false, false);
        var words = new List<string>();
        CType? type = null;
        Token? unknown = null;
        while (true)
        {
            attributes = attributes.And(CAttributes.Read(cursor, this));
            if (unknown is not null && (cursor.Is(BasicWords) || cursor.Is(TagWords) || cursor.Is("typedef") || (cursor.Is("(") && !cursor.IsAhead(1, "*") && !cursor.IsAhead(2, "*"))))
            {
                throw CAttributes.UnknownMacro(unknown);
            }

            if (cursor.Is("typedef", "static", "extern", "constexpr"))
            {
                (isTypedef, isStatic) = cursor.Take().Text == "typedef" ? (true, isStatic) : (isTypedef, true);
            }
            else if (type is null && cursor.Is(BasicWords))
            {
                words.Add(cursor.Take().Text.Replace("__signed__", "signed"));
            }
            else if (type is null && words.Count == 0 && cursor.Is(TagWords))
            {
                (type, hasBody) = bodies.ReadTagged(attributes.ReachesStruct ? attributes : CAttributes.None);
            }
            else if (type is null && words.Count == 0 && (cursor.Current.IsWord || cursor.Is("::")))
            {
                type = ReadNamedType(out unknown);
            }
            else
            {
                type ??= words.Count > 0 ? new CType(Target.Basic(words)) : throw cursor.Current.Error($"Expected a type here, but found {cursor.Current}.");
                return new Specifiers(type, attributes, isTypedef, isStatic, hasBody);
            }
        }
    });

    public Declarator ReadDeclarator(CType type) => cursor.Nested(() =>
    {
        var attributes = CAttributes.Read(cursor, this);
        while (cursor.Accept("*", "&"))
        {
            type = new CType(Pointer);
            attributes = attributes.And(CAttributes.Read(cursor, this));
        }

        // In 'int (*name)[4]', what follows the parentheses binds first.
        var innerStart = cursor.Is("(") && (cursor.IsAhead(1, "*") || cursor.IsAhead(2, "*")) ? cursor.Index + 1 : 0;
        var name = innerStart == 0 && cursor.Current.IsWord ? cursor.Take() : null;
        if (innerStart > 0)
        {
            cursor.SkipBalanced();
        }

        var declarator = ReadSuffixes(new Declarator(name, type, attributes));
        if (innerStart > 0)
        {
            var end = cursor.Index;
            cursor.Index = innerStart;
            declarator = ReadDeclarator(declarator.Type);
            cursor.Index = end;
        }

        return declarator with { Attributes = declarator.Attributes.And(CAttributes.Read(cursor, this)) };
    });

    private static CType Aligned(CType type, CAttributes attributes) =>
        attributes.Alignment is { } alignment && alignment != type.Shape.Alignment
            ? new CType(type.Shape with { Alignment = alignment }) { RequiredAlignment = alignment, Body = type.Body }
            : type;

    private Declarator ReadSuffixes(Declarator declarator)
    {
        if (cursor.Is("("))
        {
            cursor.SkipBalanced();
            return declarator with { Type = new CType(Pointer), IsFunction = true };
        }

        if (!cursor.Is("[") || cursor.IsAhead(1, "["))
        {
            return declarator;
        }

        cursor.Take();
        var isOpen = cursor.Is("]");
        var count = isOpen ? 0 : ReadConstant();
        cursor.Expect("]");
        return declarator with { Type = ArrayOf(cursor.Nested(() => ReadSuffixes(declarator)).Type, count), IsOpenArray = isOpen };
    }

    private static CType ArrayOf(CType item, Int128 count)
    {
        item.IsPart = true;
        return new CType(ArrayShape.Of(item.Shape, count)) { RequiredAlignment = item.RequiredAlignment };
    }

    private CType ReadNamedType(out Token? unknown)
    {
        cursor.Accept("::");
        var name = cursor.Take();
        while (cursor.Accept("::"))
        {
            name = cursor.ExpectWord("a type");
        }

        unknown = null;
        if (name.Text == "array" && cursor.Accept("<"))
        {
            var item = ReadDeclarator(ReadSpecifiers().Type).Type;
            cursor.Expect(",");
            var count = new CExpression(cursor, this).ReadSum();
            cursor.Expect(">");
            return ArrayOf(item, count);
        }

        if (cursor.Is("<") || (name.Text is "string" or "wstring" && Names.FindType(name.Text) is null))
        {
            throw name.Error($"'{name.Text}' is a C++ class, whose bytes are not its value. In a copy of the header, declare what the file holds in its place.");
        }

        if (Names.FindType(name.Text) is { } known)
        {
            return known;
        }

        unknown = name;
        return new CType(new Unmappable(Names.WhyUnread(name.Text) ?? name.Error(
            $"The type '{name.Text}' is not defined.{Suggestions.DidYouMean(name.Text, Names.TypeNames)} "
            + $"Name the folder of its header with -I DIR, or say what it is, as in -D {name.Text}=uint32_t.")));
    }

    /// <summary>Namespaces and <c>extern "C"</c> blocks hold declarations like the top of the file.</summary>
    private bool SkipScopeMark()
    {
        if (cursor.Accept("namespace"))
        {
            cursor.SkipTo("{", ";");
            return cursor.Accept("{", ";");
        }

        if (cursor.Is("extern") && cursor.Peek(1).Kind == TokenKind.Text)
        {
            cursor.Index += 2;
            return true;
        }

        return cursor.Accept(";", "{", "}");
    }

    /// <summary>Passes a declaration that could not be read, and keeps the error for the names that it may have defined.</summary>
    private void Abandon(DiagnosticException error)
    {
        var start = cursor.Index;
        if (cursor.Current.IsWord && cursor.IsAhead(1, "(") && SkipMacroLine())
        {
            return;
        }

        cursor.Index = start;
        SkipDeclaration();
        cursor.Index = Math.Max(cursor.Index, start + 1);
        if (bodies.Abandon(cursor.Since(start), error))
        {
            FirstLoss ??= error;
        }
    }

    /// <summary>An undefined macro on a line of its own, such as <c>DECLARE_HANDLE(x)</c>, need not cost the declaration below it.</summary>
    private bool SkipMacroLine()
    {
        var start = cursor.Index;
        var name = cursor.Take().Text;
        cursor.SkipBalanced();
        var words = cursor.Since(start).ConvertAll(token => token.Text);
        return cursor.Current.StartsLine && !words.Contains("{")
            && !words.Exists(word => word.Contains("pack", StringComparison.OrdinalIgnoreCase)) && !name.Contains("align", StringComparison.OrdinalIgnoreCase);
    }
}
