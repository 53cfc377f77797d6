using Ingest.Formats.Importing.C.Types;
using Ingest.Formats.Importing.Shapes;
using Ingest.Formats.Importing.Syntax;
using Ingest.Parsers.Diagnostics;

namespace Ingest.Formats.Importing.C.Parsing;

/// <summary>Reads a type that starts with <c>struct</c>, <c>union</c>, <c>class</c> or <c>enum</c>.</summary>
internal sealed class TaggedTypeParser(TokenCursor cursor, CParser parser, StructParser structs)
{
    private readonly EnumParser _enums = new(cursor, parser);

    /// <summary>Reads from the keyword on. A mistake inside the body makes only this type unmappable.</summary>
    public CType Read(CAttributes before, out bool hasBody)
    {
        var keyword = cursor.Take().Text;
        var isEnum = keyword == "enum";
        var isScoped = isEnum && cursor.Accept("class", "struct");
        var implied = new CAttributes { IsPacked = keyword.StartsWith("__PACKED") };
        var attributes = before.And(parser.Attributes.Read()).And(implied);
        var tag = ReadTag();
        var underlying = isEnum ? _enums.ReadUnderlyingType(isScoped) : null;
        hasBody = cursor.Is("{") || (!isEnum && cursor.Is(":"));
        if (!hasBody)
        {
            return parser.Names.ReferToTag(keyword, tag ?? cursor.ExpectWord("a name or '{'").Text);
        }

        var type = tag is null ? new CType(new Unmappable("")) : parser.Names.DefineTag(keyword, tag);
        var open = cursor.LookAhead(SkipToBody);
        if (isEnum)
        {
            Define(type, tag, open, () => _enums.ReadBody(attributes, underlying, tag, isScoped));
            return type;
        }

        type.Body = cursor.Peek(open - cursor.Index);
        parser.Names.Records.Add(type);
        var scope = tag ?? $"#{open}";
        Define(type, tag, open, () => parser.Names.Scopes.Within(scope, () => structs.Read(type, attributes, keyword)));
        return type;
    }

    private string? ReadTag()
    {
        if (!cursor.Current.IsWord)
        {
            return null;
        }

        var tag = parser.ReadQualifiedName("a name");
        if (cursor.Is("final") && cursor.IsAhead(1, "{", ":"))
        {
            cursor.Take();
            return tag.Text;
        }

        var hasArguments = cursor.Is("(") && !cursor.IsAhead(1, "*");
        var isBeforeRealTag = cursor.Current.IsWord && cursor.IsAhead(1, "{");
        return hasArguments || isBeforeRealTag ? throw UnknownMacros.Error(tag) : tag.Text;
    }

    private int SkipToBody()
    {
        cursor.SkipTo("{", ";");
        return cursor.Index;
    }

    /// <param name="open">The index of the token that opens the body.</param>
    private void Define(CType type, string? tag, int open, Func<Shape> readBody)
    {
        try
        {
            var shape = readBody();
            type.Shape = parser.Names.StandardMeaning(tag ?? "", shape) ?? shape;
            type.NameDefinition();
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
    }
}
