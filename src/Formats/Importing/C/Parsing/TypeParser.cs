using Ingest.Formats.Importing.C.Types;
using Ingest.Formats.Importing.Shapes;
using Ingest.Formats.Importing.Syntax;
using Ingest.Parsers.Diagnostics;

namespace Ingest.Formats.Importing.C.Parsing;

/// <summary>The part of a declaration before its names.</summary>
internal sealed record Specifiers(CType Type, CAttributes Attributes, bool IsTypedef, bool IsStatic, bool HasBody);

/// <summary>Reads the type that a declaration starts with.</summary>
internal sealed class TypeParser(TokenCursor cursor, CParser parser, TaggedTypeParser taggedTypes)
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

    public bool IsAtType()
    {
        if (cursor.Is(BasicWords) || cursor.Is(TagWords) || cursor.Is("const"))
        {
            return true;
        }

        if (!cursor.Current.IsWord)
        {
            return false;
        }

        var name = cursor.LookAhead(() => parser.ReadQualifiedName("a name"));
        return parser.Names.FindType(name.Text) is not null;
    }

    /// <summary>Reads a type with no name after it.</summary>
    public CType ReadUnnamed() => parser.Declarators.Read(ReadSpecifiers().Type).Type;

    /// <summary>Reads the type in a cast or a <c>sizeof</c>, where a pointer counts as an integer.</summary>
    public Shape ReadTypeName()
    {
        var shape = ReadUnnamed().Shape;
        var isPointer = ReferenceEquals(shape, DeclaratorParser.Pointer);
        return isPointer ? parser.Target.Integer(parser.Target.PointerBytes, isSigned: false) : shape;
    }

    public Specifiers ReadSpecifiers() =>
        cursor.Nested(() =>
        {
            var found = new Found();
            do
            {
                found.Attributes = found.Attributes.And(parser.Attributes.Read());
                if (found.UnknownName is { } unknown && ShowsMacroBefore())
                {
                    throw UnknownMacros.Error(unknown);
                }
            } while (ReadStorageClass(found) || ReadTypeWord(found));

            var type = found.Type ?? BasicType(found.BasicWords);
            return new Specifiers(type, found.Attributes, found.IsTypedef, found.IsStatic, found.HasBody);
        });

    /// <summary>What stands here cannot follow a type's name, so the unknown word before it is a macro.</summary>
    private bool ShowsMacroBefore()
    {
        var hasArguments = cursor.Is("(") && !parser.Declarators.IsAtParenthesisedPointer();
        return hasArguments || cursor.Is(BasicWords) || cursor.Is(TagWords) || cursor.Is("typedef");
    }

    private bool ReadStorageClass(Found found)
    {
        found.IsTypedef |= cursor.Is("typedef");
        found.IsStatic |= cursor.Is("static", "extern", "constexpr");
        return cursor.Accept("typedef", "static", "extern", "constexpr");
    }

    private bool ReadTypeWord(Found found)
    {
        if (found.Type is not null)
        {
            return false;
        }

        var isFirst = found.BasicWords.Count == 0;
        if (cursor.Is("auto") && cursor.IsAhead(2, "=", "{"))
        {
            // Only the value of such a constant is ever needed.
            cursor.Take();
            found.Type = new CType(parser.Target.Integer(8, isSigned: true));
        }
        else if (cursor.Is(BasicWords))
        {
            found.BasicWords.Add(cursor.Take().Text.Replace("__signed__", "signed"));
        }
        else if (isFirst && cursor.Is(TagWords))
        {
            var reaching = found.Attributes.ReachesStruct ? found.Attributes : CAttributes.None;
            found.Type = taggedTypes.Read(reaching, out var hasBody);
            found.HasBody = hasBody;
        }
        else if (isFirst && (cursor.Current.IsWord || cursor.Is("::")))
        {
            var name = parser.ReadQualifiedName("a type");
            var known = ReadNamedType(name);
            found.UnknownName = known is null ? name : null;
            found.Type = known ?? new CType(new Unmappable(parser.Names.WhyUnread(name.Text) ?? NotDefined(name)));
        }
        else
        {
            return false;
        }

        return true;
    }

    private CType BasicType(List<string> words) =>
        words.Count > 0
            ? new CType(parser.Target.Basic(words))
            : throw cursor.Current.Error($"Expected a type here, but found {cursor.Current}.");

    /// <summary>Null if the name is not defined.</summary>
    private CType? ReadNamedType(Token name)
    {
        var lastPart = CScopes.LastPart(name.Text);
        if (lastPart == "array" && cursor.Accept("<"))
        {
            var item = ReadUnnamed();
            cursor.Expect(",");
            var count = new ConstantExpression(cursor, parser).ReadSum();
            cursor.Expect(">");
            return CType.ArrayOf(item, count);
        }

        var known = parser.Names.FindType(name.Text);
        if (cursor.Is("<") || (known is null && lastPart is "string" or "wstring" or "String"))
        {
            throw name.Error(
                $"'{name.Text}' is a C++ class, whose bytes are not its value. "
                    + "In a copy of the header, declare what the file holds in its place."
            );
        }

        return known;
    }

    private DiagnosticException NotDefined(Token name)
    {
        var suggestion = Suggestions.DidYouMean(name.Text, parser.Names.TypeNames);
        var fix = name.Text.Contains(':') ? "add its definition" : $"say what it is, as in -D {name.Text}=uint32_t";
        return name.Error(
            $"The type '{name.Text}' is not defined.{suggestion} Name the folder of its header with -I DIR, or {fix}."
        );
    }

    /// <summary>The specifiers that have been read so far. They may come in any order.</summary>
    private sealed class Found
    {
        public CAttributes Attributes { get; set; } = CAttributes.None;

        public List<string> BasicWords { get; } = [];

        public CType? Type { get; set; }

        public Token? UnknownName { get; set; }

        public bool IsTypedef { get; set; }

        public bool IsStatic { get; set; }

        public bool HasBody { get; set; }
    }
}
