using Ingest.Formats.Importing.Shapes;
using Ingest.Formats.Importing.Syntax;
using Ingest.Parsers.Diagnostics;

namespace Ingest.Formats.Importing.C;

/// <summary>The part of a declaration before its names.</summary>
internal sealed record Specifiers(CType Type, CAttributes Attributes, bool IsTypedef, bool IsStatic, bool HasBody);

/// <param name="IsOpenArray">It ends in <c>[]</c>; its type is then an array of no items.</param>
internal sealed record Declarator(
    Token? Name,
    CType Type,
    CAttributes Attributes,
    bool IsFunction = false,
    bool IsOpenArray = false
);

/// <summary>
/// Reads the declarations of a preprocessed header, and passes over whatever defines no type or constant.
/// </summary>
internal sealed class CParser
{
    private static readonly string[] BasicWords =
    [
        "void",
        "char",
        "short",
        "int",
        "long",
        "float",
        "double",
        "signed",
        "__signed__",
        "unsigned",
        "_Bool",
        "_Complex",
        "__int8",
        "__int16",
        "__int24",
        "__int32",
        "__int64",
        "__int128",
    ];

    private static readonly string[] TagWords =
    [
        "struct",
        "union",
        "enum",
        "class",
        "__PACKED_STRUCT",
        "__PACKED_UNION",
    ];

    private static readonly Unmappable Pointer = new(
        "is a pointer: a file holds only its address, not what it points to. "
            + "In a copy of the header, declare it as uintptr_t to keep the address, "
            + "or as an array if the data follows in place."
    );

    private static readonly Unmappable UnboundedVariable = new(
        "is an array whose size its initial values give. Write the number out."
    );

    private readonly TokenCursor _cursor;
    private readonly CBodyParser _bodies;

    public CParser(TokenCursor cursor, CTarget target, PackingHistory packing, FlexibleArrays flexibleArrays)
    {
        _cursor = cursor;
        Target = target;
        _bodies = new CBodyParser(cursor, this, packing, flexibleArrays);
    }

    public CTarget Target { get; }

    public CNames Names { get; } = new();

    /// <summary>The source is known to be C++. One that is not may still use it.</summary>
    public bool IsCpp { get; init; }

    /// <summary>The first error that cost a struct its definition.</summary>
    public DiagnosticException? FirstLoss { get; private set; }

    public void ReadAll()
    {
        while (!_cursor.IsAtEnd)
        {
            if (!ReadScopeMark())
            {
                ReadOrAbandonDeclaration();
            }
        }
    }

    /// <summary>
    /// Reads a typedef, a constant, or anything else that is no member of a struct. A mistake in it matters only to
    /// what uses it.
    /// </summary>
    public void ReadOrAbandonDeclaration()
    {
        var start = _cursor.Index;
        try
        {
            ReadDeclaration();
        }
        catch (DiagnosticException error)
        {
            _cursor.Index = start;
            Abandon(error);
        }
    }

    /// <summary>Reads a name with the namespaces and structs before it, as one token.</summary>
    public Token ReadQualifiedName(string what)
    {
        var text = _cursor.Accept("::") ? "::" : "";
        var name = _cursor.ExpectWord(what);
        while (_cursor.Accept("::"))
        {
            text += $"{name.Text}::";
            name = _cursor.ExpectWord(what);
        }

        return text.Length == 0 ? name : name with { Text = text + name.Text };
    }

    public Int128 ReadConstant() => new CExpression(_cursor, this).Read();

    public bool IsAtType()
    {
        if (_cursor.Is(BasicWords) || _cursor.Is(TagWords) || _cursor.Is("const"))
        {
            return true;
        }

        var start = _cursor.Index;
        var isType = _cursor.Current.IsWord && Names.FindType(ReadQualifiedName("a name").Text) is not null;
        _cursor.Index = start;
        return isType;
    }

    /// <summary>
    /// Reads a type with no name after it, as in a cast. A pointer counts as the integer of its size.
    /// </summary>
    public Shape ReadTypeName()
    {
        var shape = ReadDeclarator(ReadSpecifiers().Type).Type.Shape;
        return ReferenceEquals(shape, Pointer) ? Target.Integer(Target.PointerBytes, isSigned: false) : shape;
    }

    /// <summary>Passes the rest of a declaration or a function.</summary>
    /// <param name="isFunction">A body ends it, whatever stands between the parameters and that.</param>
    public void SkipDeclaration(bool isFunction = false)
    {
        var isTypedef = _cursor.Is("typedef");
        while (!_cursor.IsAtEnd && !_cursor.Is("}") && !_cursor.Accept(";"))
        {
            var (isBody, followsSignature) = (
                _cursor.Is("{"),
                _cursor.IsAhead(-1, ")", "}", "const", "noexcept", "override", "final")
            );
            _cursor.SkipBalanced();
            if (
                isBody
                && !isTypedef
                && !_cursor.Is(";", ",", "{")
                && (isFunction || followsSignature || _cursor.Current.StartsLine)
            )
            {
                return;
            }
        }
    }

    public Specifiers ReadSpecifiers() =>
        _cursor.Nested(() =>
        {
            var (attributes, isTypedef, isStatic, hasBody) = (CAttributes.None, false, false, false);
            var words = new List<string>();
            CType? type = null;
            Token? unknown = null;
            while (true)
            {
                attributes = attributes.And(CAttributes.Read(_cursor, this));
                if (
                    unknown is not null
                    && (
                        _cursor.Is(BasicWords)
                        || _cursor.Is(TagWords)
                        || _cursor.Is("typedef")
                        || (_cursor.Is("(") && !_cursor.IsAhead(1, "*") && !_cursor.IsAhead(2, "*"))
                    )
                )
                {
                    throw CAttributes.UnknownMacro(unknown);
                }

                if (_cursor.Is("typedef", "static", "extern", "constexpr"))
                {
                    (isTypedef, isStatic) = _cursor.Take().Text == "typedef" ? (true, isStatic) : (isTypedef, true);
                }
                else if (type is null && _cursor.Is("auto") && _cursor.IsAhead(2, "=", "{"))
                {
                    // Only the value of such a constant is ever needed.
                    _cursor.Take();
                    type = new CType(Target.Integer(8, isSigned: true));
                }
                else if (type is null && _cursor.Is(BasicWords))
                {
                    words.Add(_cursor.Take().Text.Replace("__signed__", "signed"));
                }
                else if (type is null && words.Count == 0 && _cursor.Is(TagWords))
                {
                    (type, hasBody) = _bodies.ReadTagged(attributes.ReachesStruct ? attributes : CAttributes.None);
                }
                else if (type is null && words.Count == 0 && (_cursor.Current.IsWord || _cursor.Is("::")))
                {
                    type = ReadNamedType(out unknown);
                }
                else
                {
                    type ??=
                        words.Count > 0
                            ? new CType(Target.Basic(words))
                            : throw _cursor.Current.Error($"Expected a type here, but found {_cursor.Current}.");
                    return new Specifiers(type, attributes, isTypedef, isStatic, hasBody);
                }
            }
        });

    public Declarator ReadDeclarator(CType type) =>
        _cursor.Nested(() =>
        {
            var attributes = CAttributes.Read(_cursor, this);
            while (_cursor.Accept("*", "&"))
            {
                type = new CType(Pointer);
                attributes = attributes.And(CAttributes.Read(_cursor, this));
            }

            // In 'int (*name)[4]', what follows the parentheses binds first.
            var innerStart =
                _cursor.Is("(") && (_cursor.IsAhead(1, "*") || _cursor.IsAhead(2, "*")) ? _cursor.Index + 1 : 0;
            var name = innerStart == 0 && _cursor.Current.IsWord ? _cursor.Take() : null;
            if (innerStart > 0)
            {
                _cursor.SkipBalanced();
            }

            var declarator = ReadSuffixes(new Declarator(name, type, attributes));
            if (innerStart > 0)
            {
                var end = _cursor.Index;
                _cursor.Index = innerStart;
                declarator = ReadDeclarator(declarator.Type);
                _cursor.Index = end;
            }

            return declarator with
            {
                Attributes = declarator.Attributes.And(CAttributes.Read(_cursor, this)),
            };
        });

    private void ReadDeclaration()
    {
        var start = _cursor.Index;
        if (_cursor.Is("using") && _cursor.IsAhead(2, "="))
        {
            var alias = _cursor.Peek(1).Text;
            _cursor.Index += 3;
            Names.AddTypedef(alias, ReadDeclarator(ReadSpecifiers().Type).Type);
            _cursor.Expect(";");
            return;
        }

        var isConstant = Enumerable.Range(0, 3).Any(ahead => _cursor.IsAhead(ahead, "const", "constexpr"));
        var specifiers = ReadSpecifiers();
        while (!_cursor.Accept(";"))
        {
            var declarator = ReadDeclarator(specifiers.Type);
            if (declarator.Name is not { } name)
            {
                throw _cursor.Current.Error($"Expected a name or ';' here, but found {_cursor.Current}.");
            }

            if (
                specifiers.HasBody
                && (
                    _cursor.Current.IsWord
                    || (!specifiers.IsTypedef && (declarator.IsFunction || CAttributes.LooksLikeMacro(name.Text)))
                )
            )
            {
                throw CAttributes.UnknownMacro(
                    _cursor.Current.IsWord
                    && CAttributes.LooksLikeMacro(_cursor.Current.Text)
                    && !CAttributes.LooksLikeMacro(name.Text)
                        ? _cursor.Current
                        : name
                );
            }

            if (specifiers.IsTypedef)
            {
                Names.AddTypedef(name.Text, Aligned(declarator.Type, specifiers.Attributes.And(declarator.Attributes)));
            }
            else if (isConstant && declarator.Type.Shape is IntegerShape && _cursor.Accept("=", "{"))
            {
                var isBraced = _cursor.Previous.Text == "{" || _cursor.Accept("{");
                Names.AddConstant(name.Text, ReadConstant());
                _cursor.Accept(isBraced ? ["}"] : []);
            }
            else
            {
                Names.AddVariable(name.Text, declarator.IsOpenArray ? UnboundedVariable : declarator.Type.Shape);
                SkipDeclaration(declarator.IsFunction);
                break;
            }

            if (!_cursor.Accept(",") && !_cursor.Is(";"))
            {
                throw _cursor.Current.IsWord && !_cursor.Current.StartsLine
                    ? CAttributes.UnknownMacro(_cursor.Current)
                    : _cursor.Current.Error($"Expected ';' before {_cursor.Current}.");
            }
        }

        if (specifiers is { HasBody: true, Type.Shape: RecordShape record })
        {
            record.Definition.Doc = _cursor.CommentsSince(start) ?? specifiers.Type.Body!.CommentAfter;
        }
    }

    private static CType Aligned(CType type, CAttributes attributes) =>
        attributes.Alignment is { } alignment && alignment != type.Shape.Alignment
            ? new CType(type.Shape with { Alignment = alignment })
            {
                RequiredAlignment = alignment,
                Body = type.Body,
                IsPlain = type.IsPlain,
            }
            : type;

    private Declarator ReadSuffixes(Declarator declarator)
    {
        if (_cursor.Is("("))
        {
            _cursor.SkipBalanced();
            return declarator with { Type = new CType(Pointer), IsFunction = true };
        }

        if (!_cursor.Is("[") || _cursor.IsAhead(1, "["))
        {
            return declarator;
        }

        _cursor.Take();
        var isOpen = _cursor.Is("]");
        var count = isOpen ? 0 : ReadConstant();
        _cursor.Expect("]");
        return declarator with
        {
            Type = ArrayOf(_cursor.Nested(() => ReadSuffixes(declarator)).Type, count),
            IsOpenArray = isOpen,
        };
    }

    private static CType ArrayOf(CType item, Int128 count)
    {
        item.IsPart = true;
        return new CType(ArrayShape.Of(item.Shape, count))
        {
            RequiredAlignment = item.RequiredAlignment,
            IsPlain = item.IsPlain,
        };
    }

    private CType ReadNamedType(out Token? unknown)
    {
        var name = ReadQualifiedName("a type");
        var lastPart = CScopes.LastPart(name.Text);
        unknown = null;
        if (lastPart == "array" && _cursor.Accept("<"))
        {
            var item = ReadDeclarator(ReadSpecifiers().Type).Type;
            _cursor.Expect(",");
            var count = new CExpression(_cursor, this).ReadSum();
            _cursor.Expect(">");
            return ArrayOf(item, count);
        }

        if (_cursor.Is("<") || (lastPart is "string" or "wstring" or "String" && Names.FindType(name.Text) is null))
        {
            throw name.Error(
                $"'{name.Text}' is a C++ class, whose bytes are not its value. "
                    + "In a copy of the header, declare what the file holds in its place."
            );
        }

        if (Names.FindType(name.Text) is { } known)
        {
            return known;
        }

        unknown = name;
        return new CType(
            new Unmappable(
                Names.WhyUnread(name.Text)
                    ?? name.Error(
                        $"The type '{name.Text}' is not defined.{Suggestions.DidYouMean(name.Text, Names.TypeNames)} "
                            + "Name the folder of its header with -I DIR, "
                            + "or "
                            + $"{(lastPart == name.Text ? $"say what it is, as in -D {name.Text}=uint32_t" : "add its definition")}."
                    )
            )
        );
    }

    /// <summary>Namespaces and <c>extern "C"</c> blocks hold declarations like the top of the file.</summary>
    private bool ReadScopeMark()
    {
        var start = _cursor.Index;
        if (_cursor.Is("extern") && _cursor.Peek(1).Kind == TokenKind.Text)
        {
            _cursor.Index += 2;
        }
        else if (_cursor.Is("namespace", "{") || (_cursor.Is("inline") && _cursor.IsAhead(1, "namespace")))
        {
            _cursor.SkipTo("{", ";");
            var name = _cursor.Since(start) is [{ Text: "namespace" }, .. var parts]
                ? string.Concat(parts.Select(part => part.Text))
                : "";
            if (_cursor.Take().Text == "{")
            {
                Names.Scopes.Enter(name);
            }
        }
        else if (_cursor.Accept("}"))
        {
            Names.Scopes.Leave();
        }

        return _cursor.Index > start || _cursor.Accept(";");
    }

    /// <summary>
    /// Passes a declaration that could not be read, and keeps the error for the names that it may have defined.
    /// </summary>
    private void Abandon(DiagnosticException error)
    {
        var start = _cursor.Index;
        if (_cursor.Current.IsWord && _cursor.IsAhead(1, "(") && SkipMacroLine())
        {
            return;
        }

        _cursor.Index = start;
        SkipDeclaration();
        _cursor.Index = Math.Max(_cursor.Index, start + 1);
        if (_bodies.Abandon(_cursor.Since(start), error))
        {
            FirstLoss ??= error;
        }
    }

    /// <summary>
    /// An undefined macro on a line of its own, such as <c>DECLARE_HANDLE(x)</c>, need not cost the declaration below
    /// it.
    /// </summary>
    private bool SkipMacroLine()
    {
        var start = _cursor.Index;
        var name = _cursor.Take().Text;
        _cursor.SkipBalanced();
        var words = _cursor.Since(start).ConvertAll(token => token.Text);
        return _cursor.Current.StartsLine
            && !words.Contains("{")
            && !words.Exists(word => word.Contains("pack", StringComparison.OrdinalIgnoreCase))
            && !name.Contains("align", StringComparison.OrdinalIgnoreCase);
    }
}
