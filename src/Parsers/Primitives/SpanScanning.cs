using System.Buffers.Binary;

namespace Ingest.Parsers.Primitives;

/// <summary>Takes things off the front of a span. A step that fails leaves the span as it was.</summary>
internal static class SpanScanning
{
    public static bool TrySkip(this ref ReadOnlySpan<byte> text, char expected)
    {
        if (!text.StartsWith((byte)expected))
        {
            return false;
        }

        text = text[1..];
        return true;
    }

    public static bool TrySkip(this ref ReadOnlySpan<byte> text, scoped ReadOnlySpan<byte> expected)
    {
        if (!text.StartsWith(expected))
        {
            return false;
        }

        text = text[expected.Length..];
        return true;
    }

    public static bool TryTake(this scoped ref ReadOnlySpan<byte> bytes, long count, out ReadOnlySpan<byte> taken)
    {
        if (count > bytes.Length)
        {
            taken = default;
            return false;
        }

        taken = bytes[..(int)count];
        bytes = bytes[(int)count..];
        return true;
    }

    public static bool TryTakeUInt32LittleEndian(this ref ReadOnlySpan<byte> bytes, out uint value)
    {
        if (!BinaryPrimitives.TryReadUInt32LittleEndian(bytes, out value))
        {
            return false;
        }

        bytes = bytes[sizeof(uint)..];
        return true;
    }
}
