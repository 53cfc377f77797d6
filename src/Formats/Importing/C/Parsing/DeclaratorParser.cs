using Ingest.Formats.Importing.C.Types;
using Ingest.Formats.Importing.Shapes;
using Ingest.Formats.Importing.Syntax;

namespace Ingest.Formats.Importing.C.Parsing;

/// <summary>A declared name, with the type that its pointers, bounds and parameters give it.</summary>
/// <param name="IsOpenArray">It ends in <c>[]</c>; its type is then an array of no items.</param>
internal sealed record Declarator(
    Token? Name,
    CType Type,
    CAttributes Attributes,
    bool IsFunction = false,
    bool IsOpenArray = false
);

/// <summary>Reads what follows the type in a declaration, such as <c>*name[4]</c>.</summary>
internal sealed class DeclaratorParser(TokenCursor cursor, CParser parser)
{
    public static readonly Unmappable Pointer = new(
        "is a pointer: a file holds only its address, not what it points to. "
            + "In a copy of the header, declare it as uintptr_t to keep the address, "
            + "or as an array if the data follows in place."
    );

    /// <summary>As in <c>(*name)</c>, or <c>(CALLBACK *name)</c>.</summary>
    public bool IsAtParenthesisedPointer() => cursor.Is("(") && (cursor.IsAhead(1, "*") || cursor.IsAhead(2, "*"));

    public Declarator Read(CType type) =>
        cursor.Nested(() =>
        {
            var attributes = parser.Attributes.Read();
            while (cursor.Accept("*", "&"))
            {
                type = new CType(Pointer);
                attributes = attributes.And(parser.Attributes.Read());
            }

            var name = cursor.Current.IsWord ? cursor.Take() : null;
            var outer = new Declarator(name, type, attributes);
            var declarator =
                name is null && IsAtParenthesisedPointer() ? ReadParenthesised(outer) : ReadSuffixes(outer);
            return declarator with { Attributes = declarator.Attributes.And(parser.Attributes.Read()) };
        });

    /// <summary>In <c>int (*name)[4]</c>, what follows the parentheses binds first.</summary>
    private Declarator ReadParenthesised(Declarator outer)
    {
        var innerStart = cursor.Index + 1;
        cursor.SkipBalanced();
        var type = ReadSuffixes(outer).Type;
        var end = cursor.Index;
        cursor.Index = innerStart;
        var inner = Read(type);
        cursor.Index = end;
        return inner;
    }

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
        var count = isOpen ? 0 : parser.ReadConstant();
        cursor.Expect("]");
        var item = cursor.Nested(() => ReadSuffixes(declarator)).Type;
        return declarator with { Type = CType.ArrayOf(item, count), IsOpenArray = isOpen };
    }
}
