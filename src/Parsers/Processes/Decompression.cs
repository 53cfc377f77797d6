using Ingest.Parsers.Buffers;

namespace Ingest.Parsers.Processes;

/// <summary>What the decompressors share.</summary>
internal static class Decompression
{
    public const string Truncated = "its compressed data ends too early";
    public const string Corrupt = "its compressed data is corrupt";
    public const string WrongChecksum = "its decompressed data does not match the checksum or size stored with it";
    public const string TrailingBytes = "other bytes follow the end of its compressed data";

    /// <summary>Zeros may pad a field after its compressed data; anything else would be lost without a word.</summary>
    public static string? CheckEnd(ReadOnlySpan<byte> rest) => rest.ContainsAnyExcept((byte)0) ? TrailingBytes : null;

    /// <summary>Each library has exceptions of its own for bad data, and lets some of the runtime's through.</summary>
    public static bool MeansBadData(Exception failure) => failure is not (OutOfMemoryException or BufferLimitException);

    /// <summary>
    /// Appends bytes that repeat the output from <paramref name="distance"/> back, which may be less than their length.
    /// </summary>
    public static void Repeat(ByteBuffer output, int distance, int length)
    {
        output.Append(length);
        ByteRepeat.Fill(output.Span[^(distance + length)..], distance);
    }
}
