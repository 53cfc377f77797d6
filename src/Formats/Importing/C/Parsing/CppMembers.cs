using Ingest.Formats.Importing.C.Types;
using Ingest.Formats.Importing.Syntax;

namespace Ingest.Formats.Importing.C.Parsing;

/// <summary>
/// Recognises the members of a C++ struct that take no room. In C, the keywords that mark them are ordinary names.
/// </summary>
internal static class CppMembers
{
    /// <summary>
    /// Constructors, destructors and assignment, which change how compilers lay out a struct as a base.
    /// </summary>
    public static bool IsAtSpecialMethod(TokenCursor cursor, CType owner) =>
        cursor.Is("~", "explicit")
        || IsAtConstructor(cursor, owner)
        || Head(cursor).Any(ahead => IsAssignment(cursor, ahead));

    /// <summary>Any other member that can be skipped without knowing its types.</summary>
    public static bool IsAtNonData(TokenCursor cursor) =>
        cursor.Is("_Static_assert", "static_assert", "friend", "template")
        || (cursor.Is("using") && !cursor.IsAhead(2, "="))
        || Head(cursor).Any(ahead => IsOperator(cursor, ahead))
        || ReturnsLibraryType(cursor);

    /// <summary>The distances to the tokens of the declaration's type and first name.</summary>
    private static IEnumerable<int> Head(TokenCursor cursor) =>
        Enumerable
            .Range(0, TokenCursor.MaxDepth)
            .TakeWhile(ahead => !cursor.IsAhead(ahead, ";", "{", "}", "(", "[", "=", ":"));

    private static bool IsAtConstructor(TokenCursor cursor, CType owner)
    {
        var name = cursor.Is("constexpr", "inline") ? 1 : 0;
        return owner.Names.Contains(cursor.Peek(name).Text) && OpensParameters(cursor, name + 1);
    }

    private static bool IsAssignment(TokenCursor cursor, int ahead) =>
        cursor.IsAhead(ahead, "operator") && cursor.IsAhead(ahead + 1, "=");

    /// <summary>Tells an operator from a C field that is called <c>operator</c>.</summary>
    private static bool IsOperator(TokenCursor cursor, int ahead)
    {
        if (!cursor.IsAhead(ahead, "operator"))
        {
            return false;
        }

        return cursor.Peek(ahead + 1).Text switch
        {
            ";" or ":" => false,
            "[" => cursor.IsAhead(ahead + 2, "]") && cursor.IsAhead(ahead + 3, "("),
            "," => cursor.IsAhead(ahead + 2, "("),
            var next => !UnknownMacros.LooksLikeOne(next),
        };
    }

    /// <summary>A '(' before a '*' declares a pointer instead.</summary>
    private static bool OpensParameters(TokenCursor cursor, int ahead) =>
        cursor.IsAhead(ahead, "(") && !cursor.IsAhead(ahead + 1, "*");

    /// <summary>
    /// As in <c>std::string name() const</c>, but not <c>std::function&lt;void(int)&gt; callback</c>.
    /// </summary>
    private static bool ReturnsLibraryType(TokenCursor cursor)
    {
        var head = Head(cursor).Select(cursor.Peek).ToList();
        if (head is not [.., { IsWord: true } or { Text: ">" or ">>" or "&" or "*" }, { IsWord: true } name])
        {
            return false;
        }

        var text = string.Concat(head.Select(token => token.Text));
        var isLibraryType = text.Contains("::") && text.Count(c => c == '<') == text.Count(c => c == '>');
        var isAttribute = name.Text == "alignas" || UnknownMacros.LooksLikeOne(name.Text);
        return isLibraryType && !isAttribute && OpensParameters(cursor, head.Count);
    }
}
