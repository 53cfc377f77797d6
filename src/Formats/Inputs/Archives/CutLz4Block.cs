using System.Buffers.Binary;

namespace Ingest.Formats.Inputs.Archives;

/// <summary>Decodes what there is of an LZ4 block whose end is missing, which the library refuses whole.</summary>
internal static class CutLz4Block
{
    private const int MinMatchBytes = 4;

    /// <summary>
    /// Writes to <paramref name="window"/> after its first <paramref name="historyLength"/> bytes, and returns how many
    /// it added.
    /// </summary>
    public static int Decode(ReadOnlySpan<byte> data, Span<byte> window, int historyLength)
    {
        var end = historyLength;
        while (data is [var token, .. var rest] && TryReadLength(token >> 4, ref rest, out var literalBytes))
        {
            var literals = rest[..Math.Min(literalBytes, rest.Length)];
            if (!literals.TryCopyTo(window[end..]))
            {
                break;
            }

            end += literals.Length;
            if (!BinaryPrimitives.TryReadUInt16LittleEndian(rest[literals.Length..], out var distance))
            {
                break;
            }

            data = rest[(literals.Length + 2)..];
            if (
                !TryReadLength(token & 15, ref data, out var matchBytes)
                || distance == 0
                || distance > end
                || matchBytes > window.Length - end - MinMatchBytes
            )
            {
                break;
            }

            // A match may overlap what it writes, so it goes byte by byte.
            for (var matchEnd = end + matchBytes + MinMatchBytes; end < matchEnd; end++)
            {
                window[end] = window[end - distance];
            }
        }

        return end - historyLength;
    }

    private static bool TryReadLength(int nibble, ref ReadOnlySpan<byte> data, out int length)
    {
        length = nibble;
        if (nibble < 15)
        {
            return true;
        }

        var last = data.IndexOfAnyExcept(byte.MaxValue);
        if (last < 0)
        {
            return false;
        }

        length = (int)Math.Min(nibble + (255L * last) + data[last], int.MaxValue);
        data = data[(last + 1)..];
        return true;
    }
}
