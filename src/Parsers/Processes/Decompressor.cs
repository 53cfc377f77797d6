using Ingest.Parsers.Buffers;

namespace Ingest.Parsers.Processes;

/// <summary>
/// A process whose output may dwarf its input. A large output is measured before it is kept, so that one past the limit
/// takes almost no memory, on however many threads, and one within it takes only its own size.
/// </summary>
internal abstract class Decompressor(string name) : ByteProcess(name)
{
    /// <summary>As much as a decoder keeps between records anyway.</summary>
    public const int UnmeasuredBytes = 4 << 20;

    public sealed override string? Run(
        ReadOnlySpan<byte> input,
        in ProcessArguments arguments,
        ByteBuffer output,
        int maxBytes
    )
    {
        var problem = Unpack(input, output, Math.Min(maxBytes, UnmeasuredBytes));
        if (problem != TooLarge || maxBytes <= UnmeasuredBytes)
        {
            return problem;
        }

        var size = Measure(input, maxBytes);
        if (size > maxBytes)
        {
            return TooLarge;
        }

        output.Clear();
        output.Reserve((int)size);
        return Unpack(input, output, maxBytes);
    }

    protected abstract string? Unpack(ReadOnlySpan<byte> input, ByteBuffer output, int maxBytes);

    /// <summary>A library's reader of the same format, which needs only a window of its output.</summary>
    protected abstract Stream Open(Stream input);

    /// <summary>Counts the output until it ends, turns out bad or passes <paramref name="maxBytes"/>.</summary>
    protected virtual unsafe long Measure(ReadOnlySpan<byte> input, int maxBytes)
    {
        var size = 0L;
        var piece = new byte[1 << 16];
        fixed (byte* start = input)
        {
            try
            {
                using var reader = Open(new UnmanagedMemoryStream(start, input.Length));
                int count;
                do
                {
                    count = reader.Read(piece);
                    size += count;
                } while (count > 0 && size <= maxBytes);
            }
            catch (Exception failure) when (Decompression.MeansBadData(failure))
            {
                // Unpack will find the bad data again, and word it.
            }
        }

        return size;
    }
}
