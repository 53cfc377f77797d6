using System.IO.Compression;
using Ingest.Parsers.Buffers;

namespace Ingest.Parsers.Processes;

internal sealed class DeflateProcess(string name) : Decompressor(name)
{
    protected override Stream Open(Stream input) => new DeflateStream(input, CompressionMode.Decompress);

    protected override string? Unpack(ReadOnlySpan<byte> input, ByteBuffer output, int maxBytes) =>
        Inflater.Inflate(ref input, output, maxBytes) ?? Decompression.CheckEnd(input);
}
