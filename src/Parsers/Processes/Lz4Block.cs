using K4os.Compression.LZ4;

namespace Ingest.Parsers.Processes;

/// <summary>
/// The library decodes LZ4 blocks. This adds what it cannot do: tell a block's size, say what is wrong with one, and
/// give the start of one that is cut short. A window is the earlier output that matches may reach, and then room.
/// </summary>
internal static class Lz4Block
{
    /// <summary>How far back a match can reach.</summary>
    public const int MaxHistoryBytes = 64 << 10;

    /// <returns>How many bytes it added to the window; negative if the library refuses the block.</returns>
    public static int Decode(ReadOnlySpan<byte> block, Span<byte> window, int historyBytes) =>
        LZ4Codec.Decode(block, window[historyBytes..], window[..historyBytes]);

    /// <summary>The size that the block claims for its content, whether or not it is sound.</summary>
    public static long Measure(ReadOnlySpan<byte> block)
    {
        var sequences = new Lz4Sequences(block);
        var size = 0L;
        while (sequences.Next() == Lz4Ending.Match)
        {
            size += sequences.Literals.Length + sequences.MatchBytes;
        }

        return size + sequences.Literals.Length;
    }

    /// <summary>Returns the block's first problem, or null and the size of its content.</summary>
    public static string? Check(ReadOnlySpan<byte> block, int historyBytes, int maxBytes, out long size)
    {
        var sequences = new Lz4Sequences(block);
        size = 0;
        while (size <= maxBytes)
        {
            var ending = sequences.Next();
            if (ending == Lz4Ending.CutInLiterals)
            {
                return Decompression.Truncated;
            }

            size += sequences.Literals.Length;
            if (size > maxBytes)
            {
                break;
            }

            if (ending == Lz4Ending.BlockEnd)
            {
                return null;
            }

            if (!sequences.IsMatchWithin(historyBytes + size))
            {
                return Decompression.Corrupt;
            }

            if (ending == Lz4Ending.CutInMatchLength)
            {
                return Decompression.Truncated;
            }

            size += sequences.MatchBytes;
        }

        return ByteProcess.TooLarge;
    }

    /// <summary>Decodes a block that the library refuses, as far as it is sound and fits.</summary>
    /// <returns>How many bytes it added to the window.</returns>
    public static int Salvage(ReadOnlySpan<byte> block, Span<byte> window, int historyBytes)
    {
        var sequences = new Lz4Sequences(block);
        var end = historyBytes;
        while (true)
        {
            var ending = sequences.Next();
            if (!sequences.Literals.TryCopyTo(window[end..]))
            {
                break;
            }

            end += sequences.Literals.Length;
            var matchFits = sequences.IsMatchWithin(end) && sequences.MatchBytes <= window.Length - end;
            if (ending != Lz4Ending.Match || !matchFits)
            {
                break;
            }

            var matchEnd = end + (int)sequences.MatchBytes;
            ByteRepeat.Fill(window[(end - sequences.Distance)..matchEnd], sequences.Distance);
            end = matchEnd;
        }

        return end - historyBytes;
    }
}
