using Ingest.Parsers.Buffers;
using SharpCompress.Compressors;
using SharpCompress.Compressors.BZip2;

namespace Ingest.Parsers.Processes;

/// <summary>One or more bzip2 streams.</summary>
internal sealed class Bzip2Process(string name) : Decompressor(name)
{
    private const int PieceBytes = 16 << 10;

    private static ReadOnlySpan<byte> Mark => "BZh"u8;

    protected override Stream Open(Stream input) =>
        BZip2Stream.Create(input, CompressionMode.Decompress, decompressConcatenated: true);

    protected override string? Unpack(ReadOnlySpan<byte> input, ByteBuffer output, int maxBytes)
    {
        if (!input.StartsWith(Mark))
        {
            return Mark.StartsWith(input) ? Decompression.Truncated : "it has no bzip2 header";
        }

        while (input.StartsWith(Mark))
        {
            if (ReadStream(ref input, output, maxBytes) is { } problem)
            {
                return problem;
            }
        }

        return Decompression.CheckEnd(input);
    }

    private static unsafe string? ReadStream(ref ReadOnlySpan<byte> input, ByteBuffer output, int maxBytes)
    {
        fixed (byte* start = input)
        {
            using var source = new WatchedSource(start, input.Length);
            try
            {
                using var reader = BZip2Stream.Create(
                    source,
                    CompressionMode.Decompress,
                    decompressConcatenated: false,
                    leaveOpen: true
                );
                var problem = ReadAll(reader, output, maxBytes);
                input = input[(int)source.Position..];
                return problem;
            }
            catch (Exception failure) when (Decompression.MeansBadData(failure))
            {
                return source.HasRunOut ? Decompression.Truncated : Decompression.Corrupt;
            }
        }
    }

    private static string? ReadAll(Stream reader, ByteBuffer output, int maxBytes)
    {
        Span<byte> piece = stackalloc byte[PieceBytes];
        for (var count = reader.Read(piece); count > 0; count = reader.Read(piece))
        {
            if (count > maxBytes - output.Length)
            {
                return TooLarge;
            }

            output.Write(piece[..count]);
        }

        return null;
    }

    /// <summary>The library's exceptions do not tell cut data from corrupt data. It reads a byte at a time.</summary>
    private sealed unsafe class WatchedSource(byte* start, int length) : UnmanagedMemoryStream(start, length)
    {
        public bool HasRunOut { get; private set; }

        public override int ReadByte()
        {
            var next = base.ReadByte();
            HasRunOut |= next < 0;
            return next;
        }
    }
}
