namespace Ingest.Parsers.Model;

internal static class Terminators
{
    /// <summary>
    /// The offset of the terminator, or -1. A longer one matches only at multiples of its length.
    /// </summary>
    public static int Find(ReadOnlySpan<byte> bytes, ReadOnlySpan<byte> terminator)
    {
        if (terminator.Length == 1)
        {
            return bytes.IndexOf(terminator[0]);
        }

        var from = 0;
        while (true)
        {
            var found = bytes[from..].IndexOf(terminator);
            if (found < 0)
            {
                return -1;
            }

            if ((from + found) % terminator.Length == 0)
            {
                return from + found;
            }

            from += found + 1;
        }
    }

    /// <summary>How much of a sized field is left without its padding and what follows its terminator.</summary>
    public static int TrimmedLength(ReadOnlySpan<byte> bytes, Window window)
    {
        var terminator = window.Terminator;

        // Stripping padding that equals the terminator would take a terminator that the field includes.
        if (window.PadRight is { } pad && terminator?[^1] != pad)
        {
            bytes = bytes[..(bytes.LastIndexOfAnyExcept(pad) + 1)];
        }

        var found = terminator is null ? -1 : Find(bytes, terminator);
        if (found < 0)
        {
            return bytes.Length;
        }

        return window.IncludesTerminator ? found + terminator!.Length : found;
    }
}
