using Ingest.Formats.Importing.Syntax;

namespace Ingest.Formats.Importing.C;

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
        || Head(cursor)
            .Any(ahead =>
                (cursor.IsAhead(ahead, "operator") && cursor.IsAhead(ahead + 1, "="))
                || (
                    ahead == (cursor.Is("constexpr", "inline") ? 1 : 0)
                    && owner.Names.Contains(cursor.Peek(ahead).Text)
                    && cursor.IsAhead(ahead + 1, "(")
                    && !cursor.IsAhead(ahead + 2, "*")
                )
            );

    /// <summary>Whatever else can be passed over without knowing its types.</summary>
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

    private static bool IsOperator(TokenCursor cursor, int ahead) =>
        cursor.IsAhead(ahead, "operator")
        && !cursor.IsAhead(ahead + 1, ";", ":")
        && !CAttributes.LooksLikeMacro(cursor.Peek(ahead + 1).Text)
        && (
            cursor.IsAhead(ahead + 1, "[")
                ? cursor.IsAhead(ahead + 2, "]") && cursor.IsAhead(ahead + 3, "(")
                : !cursor.IsAhead(ahead + 1, ",") || cursor.IsAhead(ahead + 2, "(")
        );

    /// <summary>
    /// As in <c>std::string name() const</c>, but not <c>std::function&lt;void(int)&gt; callback</c>.
    /// </summary>
    private static bool ReturnsLibraryType(TokenCursor cursor)
    {
        var head = Head(cursor).Select(cursor.Peek).ToList();
        var text = string.Concat(head.Select(token => token.Text));
        return head is [.., { IsWord: true } or { Text: ">" or ">>" or "&" or "*" }, { IsWord: true } name]
            && !CAttributes.LooksLikeMacro(name.Text)
            && name.Text != "alignas"
            && cursor.IsAhead(head.Count, "(")
            && !cursor.IsAhead(head.Count + 1, "*")
            && text.Contains("::")
            && text.Count(c => c == '<') == text.Count(c => c == '>');
    }
}
