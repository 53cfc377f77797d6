using System.IO.Compression;
using K4os.Compression.LZ4;
using K4os.Compression.LZ4.Streams;
using SharpCompress.Compressors.BZip2;
using Snappier;

namespace Ingest.TestSupport;

/// <summary>Data packed by libraries that share no code with our decoders, except zstd's and bzip2's.</summary>
internal static class Compressed
{
    public static byte[] Zlib(byte[] plain, CompressionLevel level = CompressionLevel.Fastest) =>
        Through(plain, output => new ZLibStream(output, level));

    public static byte[] Pack(string form, byte[] plain) =>
        form switch
        {
            "zlib" => Zlib(plain),
            "zlib stored" => Zlib(plain, CompressionLevel.NoCompression),
            "deflate" => Through(plain, output => new DeflateStream(output, CompressionLevel.SmallestSize)),
            "gzip" => Through(plain, output => new GZipStream(output, CompressionLevel.Optimal)),
            "zstd" => Through(plain, output => new ZstdSharp.CompressionStream(output)),
            "lz4" => Through(plain, output => LZ4Stream.Encode(output, new LZ4EncoderSettings { ChainBlocks = true })),
            "lz4 checked" => Through(plain, output => LZ4Stream.Encode(
                    output,
                    new LZ4EncoderSettings
                    {
                        ChainBlocks = false,
                        BlockChecksum = true,
                        ContentChecksum = true,
                    }
                )),
            "lz4 block" => Lz4Block(plain),
            "snappy" => Snappy.CompressToArray(plain),
            "snappy framed" => Through(plain, output => new SnappyStream(output, CompressionMode.Compress)),
            "bzip2" => Through(plain, Bzip2Writer),
            _ => throw new ArgumentOutOfRangeException(nameof(form)),
        };

    private static BZip2Stream Bzip2Writer(Stream output) =>
        BZip2Stream.Create(output, SharpCompress.Compressors.CompressionMode.Compress, decompressConcatenated: false);

    private static byte[] Lz4Block(byte[] plain)
    {
        var block = new byte[LZ4Codec.MaximumOutputSize(plain.Length)];
        return block[..LZ4Codec.Encode(plain, block)];
    }

    private static byte[] Through(byte[] plain, Func<Stream, Stream> compress)
    {
        var output = new MemoryStream();
        using (var stream = compress(output))
        {
            stream.Write(plain);
        }

        return output.ToArray();
    }
}
