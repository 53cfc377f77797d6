using Ingest.Parsers.Inputs;

namespace Ingest.Sources.Files.Identity;

/// <summary>
/// Where some content first differs from a <see cref="Crowd"/>'s model, and its next few bytes. Two of these show that
/// contents differ even where no stored hash lies between the difference and the end of the shorter one.
/// </summary>
internal sealed record Divergence(long Offset, byte[] Bytes)
{
    private const int KeptBytes = 64;

    public static Divergence Find(IInputBytes input, long recordsStart, ReadOnlySpan<byte> model)
    {
        Span<byte> buffer = stackalloc byte[16 << 10];
        var offset = 0;
        while (offset < model.Length)
        {
            var piece = buffer[..input.Read(recordsStart + offset, buffer)];
            var common = piece.CommonPrefixLength(model[offset..]);
            offset += common;
            if (common < buffer.Length)
            {
                break;
            }
        }

        return new Divergence(offset, [.. buffer[..input.Read(recordsStart + offset, buffer[..KeptBytes])]]);
    }

    /// <summary>Whether neither content can be the start of the other.</summary>
    public bool Excludes(Divergence other)
    {
        if (Offset != other.Offset)
        {
            // The one that leaves the model first differs from the other there, unless it just ends.
            return (Offset < other.Offset ? this : other).Bytes.Length > 0;
        }

        return Bytes.AsSpan().CommonPrefixLength(other.Bytes) < Math.Min(Bytes.Length, other.Bytes.Length);
    }
}
