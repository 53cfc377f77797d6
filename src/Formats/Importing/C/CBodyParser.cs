using Ingest.Formats.Importing.Ksy;
using Ingest.Formats.Importing.Shapes;
using Ingest.Formats.Importing.Syntax;
using Ingest.Parsers.Diagnostics;

namespace Ingest.Formats.Importing.C;

/// <summary>A member of a struct or a union, before it has an offset.</summary>
/// <param name="Name">Null for an anonymous struct or union, and for a bit field that only pads.</param>
internal sealed record CField(
    Token? Name,
    Place Place,
    Shape Shape,
    CAttributes Attributes,
    int RequiredAlignment,
    int? Bits,
    string? Doc
);

/// <summary>Reads structs, unions and enums.</summary>
internal sealed class CBodyParser(
    TokenCursor cursor,
    CParser parser,
    PackingHistory packing,
    FlexibleArrays flexibleArrays
)
{
    /// <summary>Reads from the keyword on. A mistake inside the body makes this one type unmappable.</summary>
    public (CType Type, bool HasBody) ReadTagged(CAttributes attributes)
    {
        var keyword = cursor.Take().Text;
        var isEnum = keyword == "enum";
        var isScoped = isEnum && cursor.Accept("class", "struct");
        attributes = attributes
            .And(CAttributes.Read(cursor, parser))
            .And(new CAttributes { IsPacked = keyword.StartsWith("__PACKED") });
        var tag = cursor.Current.IsWord ? parser.ReadQualifiedName("a name") : null;
        if (
            tag is not null
            && !(cursor.IsAhead(1, "{", ":") && cursor.Accept("final"))
            && (cursor.Is("(") ? !cursor.IsAhead(1, "*") : cursor.Current.IsWord && cursor.IsAhead(1, "{"))
        )
        {
            throw CAttributes.UnknownMacro(tag);
        }

        var implied = isScoped ? parser.Target.Integer(parser.Target.IntBytes, isSigned: true) : null;
        var underlying = isEnum && cursor.Is(":") && cursor.Peek(1).IsWord && IsBaseClause() ? ReadBase() : implied;
        if (!cursor.Is("{") && (isEnum || !cursor.Is(":")))
        {
            return (
                parser.Names.Tag(keyword, (tag ?? cursor.ExpectWord("a name or '{'")).Text, isDefinition: false),
                false
            );
        }

        var type = tag is null
            ? new CType(new Unmappable(""))
            : parser.Names.Tag(keyword, tag.Text, isDefinition: true);
        var start = cursor.Index;
        cursor.SkipTo("{", ";");
        var open = cursor.Index;
        if (!isEnum)
        {
            type.Body = cursor.Current;
            parser.Names.Records.Add(type);
        }

        cursor.Index = start;
        try
        {
            var shape = isEnum
                ? ReadEnum(attributes, underlying, tag?.Text ?? "", isScoped)
                : parser.Names.Scopes.Within<Shape>(tag?.Text ?? $"#{open}", () =>
                    ReadRecord(type, attributes, keyword)
                );
            type.Shape = parser.Names.StandardMeaning(tag?.Text ?? "", shape) ?? shape;
            CNames.NameAfter(type);
        }
        catch (DiagnosticException error)
        {
            type.Shape = new Unmappable(error);
            cursor.Index = open;
            cursor.SkipBalanced();
            if (cursor.IsAtEnd)
            {
                throw;
            }
        }

        return (type, true);
    }

    /// <summary>
    /// Makes unmappable whatever a declaration that could not be read was to define. False if it had no body.
    /// </summary>
    public bool Abandon(List<Token> declaration, DiagnosticException error)
    {
        var open = declaration.FindIndex(token => token.Text == "{");
        var keyword = declaration.FindIndex(token => token.Text is "struct" or "union" or "enum" or "class");
        if (keyword < 0 || open < keyword)
        {
            var defined = declaration.Exists(token => token.Text is "typedef" or "const" or "constexpr" or "using")
                ? declaration.TakeWhile(token => token.Text is not ("[" or "=" or "{"))
                : [];
            parser.Names.AddUnread(defined.LastOrDefault(token => token.IsWord)?.Text ?? "", error);
            return false;
        }

        var type = parser.Names.Records.FindLast(record => ReferenceEquals(record.Body, declaration[open]));
        if (type is null)
        {
            type = new CType(new Unmappable(error)) { Body = declaration[open] };
            parser.Names.Records.AddRange(declaration[keyword].Text == "enum" ? [] : [type]);
        }

        type.Shape = new Unmappable(error);
        var close = Math.Max(declaration.FindLastIndex(token => token.Text == "}"), open);
        var tag = declaration[(keyword + 1)..open]
            .TakeWhile(token => token.Text != ":")
            .LastOrDefault(token => token.IsWord);
        var aliases = declaration.Exists(token => token.Text == "typedef")
            ? declaration[close..].Where(token => token.IsWord)
            : [];
        foreach (
            var name in aliases
                .Append(tag)
                .OfType<Token>()
                .Select(token => token.Text)
                .Where(name => !error.Diagnostics[0].Message.StartsWith($"'{name}' is not defined"))
        )
        {
            parser.Names.AddUnread(name, error);
            type.Names.AddRange(type.Names.Contains(name) ? [] : [name]);
        }

        return true;
    }

    /// <summary>Tells <c>enum e : uint8_t {</c> from the bit field <c>enum e : WIDTH;</c>.</summary>
    private bool IsBaseClause() => Enumerable.Range(2, 4).Any(ahead => cursor.IsAhead(ahead, "{"));

    private Shape ReadBase()
    {
        cursor.Take();
        return parser.ReadSpecifiers().Type.Shape;
    }

    private IntegerShape ReadEnum(CAttributes attributes, Shape? underlying, string tag, bool isScoped)
    {
        var members = new List<KsyEnumMember>();
        var open = cursor.Take();
        for (Int128 value = 0; !cursor.Accept("}"); value++)
        {
            var start = cursor.Index;
            var name = cursor.ExpectWord("the name of a constant");
            CAttributes.Read(cursor, parser);
            value = cursor.Accept("=") ? parser.Names.Scopes.Within(tag, parser.ReadConstant) : value;
            if (tag.Length > 0)
            {
                parser.Names.AddConstant($"{tag}::{name.Text}", value);
            }

            if (!isScoped)
            {
                parser.Names.AddConstant(name.Text, value);
            }

            if (!cursor.Is("}"))
            {
                cursor.Expect(",");
            }

            members.Add(new KsyEnumMember(value, name.Text, cursor.CommentsSince(start)));
        }

        var isPacked = attributes.And(CAttributes.Read(cursor, parser)).IsPacked;
        var values = members.Select(member => member.Value).DefaultIfEmpty().ToList();
        return (underlying ?? parser.Target.Enum(values.Min(), values.Max(), isPacked)) switch
        {
            IntegerShape integer => integer with
            {
                Role = IntegerRole.Number,
                Enum = members.Count > 0 ? new EnumDefinition(members) : null,
            },
            var other => throw (other as Unmappable)?.Cause ?? open.Error("An enum must be based on an integer type."),
        };
    }

    private RecordShape ReadRecord(CType type, CAttributes attributes, string keyword)
    {
        var isUnion = keyword is "union" or "__PACKED_UNION";
        type.Scope = parser.Names.Scopes.Current;
        var fields = CBases.Read(cursor, parser);
        type.IsPlain = fields.Count == 0;
        var isPublic = keyword != "class";
        var openIndex = cursor.Index;
        var open = cursor.Expect("{");
        while (!cursor.Is("}"))
        {
            if (cursor.IsAtEnd)
            {
                throw open.Error("This '{' is never closed.");
            }

            if (cursor.Is("public", "private", "protected") && cursor.IsAhead(1, ":"))
            {
                isPublic = cursor.Is("public");
                cursor.Index += 2;
            }
            else if (!SkipNonData(type))
            {
                var count = fields.Count;
                ReadFields(type, fields);
                type.IsPlain &= isPublic || fields.Count == count;
            }
        }

        // Microsoft's compiler takes the packing from where a struct begins, and GCC from where it ends.
        var ceiling = packing.At(parser.Target.IsWindows ? openIndex : cursor.Index);
        cursor.Take();
        attributes = attributes.And(CAttributes.Read(cursor, parser));
        flexibleArrays.Resolve(fields, isUnion);
        var layout = CRecordLayout.For(parser.Target, isUnion, attributes, ceiling);
        var shape = layout.Place(fields);
        type.RequiredAlignment = layout.RequiredAlignment;
        return shape.Bytes > Shape.MaxBytes
            ? throw open.Error($"This is larger than {Shape.MaxBytes >> 30} GiB. Check the bounds of its arrays.")
            : FlexibleArrays.NoteTail(shape);
    }

    /// <summary>Passes what takes no room in a struct, most of it C++.</summary>
    private bool SkipNonData(CType type)
    {
        if (cursor.Is("virtual"))
        {
            throw cursor.Current.Error(
                "A struct with virtual functions holds a hidden pointer. "
                    + "Import the plain struct that the program writes."
            );
        }

        var isSpecial = CppMembers.IsAtSpecialMethod(cursor, type);
        type.IsPlain &= !isSpecial;
        if (isSpecial || CppMembers.IsAtNonData(cursor))
        {
            parser.SkipDeclaration(isFunction: true);
        }
        else if (cursor.Is("typedef", "static", "constexpr") || (cursor.Is("using") && cursor.IsAhead(2, "=")))
        {
            parser.ReadOrAbandonDeclaration();
        }
        else
        {
            return cursor.Accept(";");
        }

        return true;
    }

    private void ReadFields(CType owner, List<CField> fields)
    {
        var (start, first) = (cursor.Index, cursor.Current);
        var specifiers = parser.ReadSpecifiers();
        if (specifiers.IsStatic || specifiers.IsTypedef)
        {
            // The keyword need not come first, as in 'const static int n = 3;'.
            cursor.Index = start;
            parser.ReadOrAbandonDeclaration();
            return;
        }

        specifiers.Type.IsPart = true;
        if (cursor.Accept(";"))
        {
            // Only Microsoft's compiler embeds a named struct that is given no field name.
            var isEmbedded =
                specifiers.Type.Body is not null && (specifiers.Type.Names.Count == 0 || parser.Target.IsWindows);
            if (specifiers.Type.Shape is Unmappable { Cause: { } cause } && (isEmbedded || !specifiers.HasBody))
            {
                throw specifiers.HasBody ? cause : CAttributes.UnknownMacro(first);
            }

            owner.IsPlain &= !isEmbedded || specifiers.Type.IsPlain;
            fields.AddRange(
                isEmbedded
                    ?
                    [
                        new CField(
                            null,
                            first.Place,
                            specifiers.Type.Shape,
                            specifiers.Attributes,
                            specifiers.Type.RequiredAlignment,
                            null,
                            cursor.CommentsSince(start)
                        ),
                    ]
                    : []
            );
            return;
        }

        do
        {
            var declarator = parser.ReadDeclarator(specifiers.Type);
            if (declarator is { IsFunction: true, Name: { } method })
            {
                // Only C++ has functions here; in C this is a macro that declares fields.
                if (specifiers.HasBody || CAttributes.LooksLikeMacro(method.Text))
                {
                    throw CAttributes.UnknownMacro(method);
                }

                parser.SkipDeclaration(isFunction: true);
                return;
            }

            fields.Add(ReadField(owner, specifiers, declarator, first) with { Doc = cursor.CommentsSince(start) });
        } while (cursor.Previous.Text == ",");
    }

    /// <summary>Reads what follows a member's declarator, up to and with its ',' or ';'.</summary>
    private CField ReadField(CType owner, Specifiers specifiers, Declarator declarator, Token first)
    {
        var name = declarator.Name ?? (cursor.Is(":") ? first : throw Misplaced(specifiers, first));
        if (specifiers.HasBody && name.Text.Contains("PACKED"))
        {
            throw CAttributes.UnknownMacro(name);
        }

        if (declarator.Type.Shape is Unmappable unmappable)
        {
            throw unmappable.At(name);
        }

        int? bits = null;
        if (cursor.Accept(":"))
        {
            var width = parser.ReadConstant();
            bits =
                declarator.Type.Shape is IntegerShape integer && width >= 0 && width <= Math.Min(integer.Bytes * 8, 64)
                    ? (int)width
                    : throw name.Error(
                        $"Bit field '{name.Text}' cannot have {width} bits. "
                            + "It needs an integer type at least that wide, and at most 64 bits."
                    );
        }

        var attributes = specifiers.Attributes.And(declarator.Attributes).And(CAttributes.Read(cursor, parser));
        owner.IsPlain &= declarator.Type.IsPlain && !cursor.Is("=", "{");
        if (cursor.Is("=", "{"))
        {
            cursor.SkipTo(",", ";", "}");
        }

        if (!cursor.Accept(",", ";"))
        {
            throw cursor.Current.IsWord && !cursor.Current.StartsLine
                ? CAttributes.UnknownMacro(cursor.Current)
                : cursor.Previous.Error($"Expected ';' after {cursor.Previous}.");
        }

        var shape = declarator.IsOpenArray
            ? new CountedShape(((ArrayShape)declarator.Type.Shape).Item, null)
            : Occupying(declarator.Type.Shape, name);
        return new CField(
            declarator.Name,
            name.Place,
            shape,
            attributes,
            declarator.Type.RequiredAlignment,
            bits,
            null
        );
    }

    /// <summary>
    /// A struct without fields takes no room in GNU C, where Linux uses it before flexible arrays, and a byte in C++.
    /// </summary>
    private Shape Occupying(Shape shape, Token name) =>
        shape switch
        {
            ArrayShape { Bytes: 0, Count: > 0 } array => ArrayShape.Of(Occupying(array.Item, name), array.Count),
            RecordShape { Bytes: 0, Definition.Members: [] } when parser.IsCpp => shape with
            {
                Bytes = shape.Alignment,
            },
            RecordShape { Bytes: 0, Definition.Members: [] } when !name.Text.StartsWith("__") => throw name.Error(
                $"Field '{name.Text}' is an empty struct, which takes one byte in C++ and none in C. "
                    + "Add -D __cplusplus, or remove it in a copy of the header."
            ),
            _ => shape,
        };

    private DiagnosticException Misplaced(Specifiers specifiers, Token first) =>
        specifiers.Type.Shape is Unmappable && cursor.Previous == first
            ? CAttributes.UnknownMacro(first)
            : cursor.Current.Error($"Expected the name of a field here, but found {cursor.Current}.");
}
