using System.Buffers.Binary;
using System.IO.Compression;

namespace Ingest.Tests.Pipeline;

/// <summary>A camera's log, whose frames are zeros that pack a thousandfold.</summary>
internal static class DarkFrames
{
    public const string Layout = """
        meta: {id: camera, endian: le}
        seq:
          - {id: frames, type: frame, repeat: eos}
        types:
          frame:
            seq:
              - {id: number, type: u4}
              - {id: len_image, type: u4}
              - {id: image, size: len_image, process: zlib}
        """;

    /// <summary>The frames from <paramref name="first"/> up to <paramref name="end"/>.</summary>
    public static byte[] Of(int first, int end, int imageBytes)
    {
        using var packed = new MemoryStream();
        using (var zlib = new ZLibStream(packed, CompressionLevel.Optimal, leaveOpen: true))
        {
            zlib.Write(new byte[imageBytes]);
        }

        var log = new List<byte>();
        var head = new byte[8];
        for (var number = first; number < end; number++)
        {
            BinaryPrimitives.WriteInt32LittleEndian(head, number);
            BinaryPrimitives.WriteInt32LittleEndian(head.AsSpan(4), (int)packed.Length);
            log.AddRange([.. head, .. packed.ToArray()]);
        }

        return [.. log];
    }
}
