using Ingest.Formats.Importing.Syntax;

namespace Ingest.Formats.Importing.Proto;

/// <summary>Reads the feature <c>field_presence</c>, of which protobuf-net knows only the dotted spelling.</summary>
internal static class StatedPresence
{
    /// <summary>What the options of a field, or one option of a file, say; null if they are silent on it.</summary>
    /// <param name="words">The tokens of the statement.</param>
    public static Presence? In(List<Token> words)
    {
        var cursor = new TokenCursor([.. words, words[^1] with { Kind = TokenKind.End }], StringComparison.Ordinal);
        cursor.SkipTo("option", "[");
        while (cursor.Accept("option", "[", ","))
        {
            if (cursor.Accept("features") && InFeatures(cursor) is { } presence)
            {
                return presence;
            }

            cursor.SkipTo(",");
        }

        return null;
    }

    private static Presence? InFeatures(TokenCursor cursor)
    {
        if (cursor.Is(".") && cursor.IsAhead(1, "field_presence"))
        {
            return ValueOf(cursor.Peek(3));
        }

        if (!cursor.Accept("=") || !cursor.Accept("{"))
        {
            return null;
        }

        cursor.SkipTo("field_presence", "}");
        return cursor.Is("field_presence") ? ValueOf(cursor.Peek(2)) : null;
    }

    private static Presence ValueOf(Token value) =>
        value.Text switch
        {
            "EXPLICIT" or "1" => Presence.Optional,
            "IMPLICIT" or "2" => Presence.Implicit,
            "LEGACY_REQUIRED" or "3" => Presence.Required,
            _ => throw value.Error($"field_presence is EXPLICIT, IMPLICIT or LEGACY_REQUIRED, not {value}."),
        };
}
