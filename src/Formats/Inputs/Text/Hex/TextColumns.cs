namespace Ingest.Formats.Inputs.Text.Hex;

/// <summary>Compares the text column of a dump with the bytes beside it.</summary>
internal static class TextColumns
{
    /// <summary>How well a text shows some bytes, from worst to best.</summary>
    public enum Likeness
    {
        None,
        SameOrder,
        SamePlaces,
    }

    /// <summary>A character for each byte, a space after every eight, and what stands around them.</summary>
    public static int MaxLength(int byteCount) => byteCount + (byteCount / 8) + 4;

    /// <summary>Whether the text has just the printable bytes, in their order.</summary>
    public static bool Shows(ReadOnlySpan<char> text, ReadOnlySpan<byte> bytes)
    {
        var index = 0;
        foreach (var character in text)
        {
            if (!IsShownAsItself(character))
            {
                continue;
            }

            index = NextShown(bytes, index);
            if (index == bytes.Length || bytes[index] != character)
            {
                return false;
            }

            index++;
        }

        return NextShown(bytes, index) == bytes.Length;
    }

    public static Likeness Compare(ReadOnlySpan<char> text, ReadOnlySpan<byte> bytes)
    {
        Span<char> shown = stackalloc char[bytes.Length];
        for (var index = 0; index < bytes.Length; index++)
        {
            var character = (char)bytes[index];
            shown[index] = character is >= ' ' and <= '~' ? character : '.';
        }

        if (text.IndexOf(shown.TrimEnd()) >= 0)
        {
            return Likeness.SamePlaces;
        }

        return Shows(text, bytes) ? Likeness.SameOrder : Likeness.None;
    }

    /// <summary>Tools differ in what they show for other bytes, and in what they put around the text.</summary>
    private static bool IsShownAsItself(int character) =>
        character is > ' ' and <= '~' and not ('.' or '?' or '|' or '<' or '>' or ';');

    private static int NextShown(ReadOnlySpan<byte> bytes, int index)
    {
        while (index < bytes.Length && !IsShownAsItself(bytes[index]))
        {
            index++;
        }

        return index;
    }
}
