namespace Ingest.Parsers.Model;

internal static class Terminators
{
    /// <summary>
    /// The offset of the terminator, or -1. One of several bytes matches only at multiples of its length.
    /// </summary>
    public static int Find(ReadOnlySpan<byte> bytes, ReadOnlySpan<byte> terminator)
    {
        if (terminator.Length == 1)
        {
            return bytes.IndexOf(terminator[0]);
        }

        for (var from = 0; ; )
        {
            var found = bytes[from..].IndexOf(terminator);
            if (found < 0 || (from + found) % terminator.Length == 0)
            {
                return found < 0 ? -1 : from + found;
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
        return found < 0 ? bytes.Length : found + (window.IncludesTerminator ? terminator!.Length : 0);
    }
}
