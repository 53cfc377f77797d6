using System.Buffers.Binary;
using Ingest.Parsers.Buffers;

namespace Ingest.Parsers.Processes;

/// <summary><c>tdes_cbc(key, iv)</c>. Any padding stays in place.</summary>
internal sealed class TripleDesProcess(string name) : ByteProcess(name)
{
    private const int BlockBytes = DesKey.BlockBytes;

    public static string? DecryptChained(
        in TripleDesKey key,
        ulong vector,
        ReadOnlySpan<byte> input,
        ByteBuffer output,
        int maxBytes
    )
    {
        if (input.Length % BlockBytes != 0)
        {
            return "it is not a whole number of 8-byte DES blocks";
        }

        if (input.Length > maxBytes)
        {
            return TooLarge;
        }

        for (var previous = vector; !input.IsEmpty; input = input[BlockBytes..])
        {
            var block = BlockAt(input, 0);
            output.WriteInt64((long)(key.Decrypt(block) ^ previous));
            previous = block;
        }

        return null;
    }

    public override string? Run(
        ReadOnlySpan<byte> input,
        in ProcessArguments arguments,
        ByteBuffer output,
        int maxBytes
    )
    {
        var bytes = arguments.First;
        if (bytes.Length is not (2 * BlockBytes or 3 * BlockBytes))
        {
            return "its triple DES key is not 16 or 24 bytes long";
        }

        if (arguments.Second.Length != BlockBytes)
        {
            return "its triple DES initialisation vector is not 8 bytes long";
        }

        var thirdKeyIndex = bytes.Length == 3 * BlockBytes ? 2 : 0;
        var key = new TripleDesKey(BlockAt(bytes, 0), BlockAt(bytes, 1), BlockAt(bytes, thirdKeyIndex));
        return DecryptChained(key, BlockAt(arguments.Second, 0), input, output, maxBytes);
    }

    private static ulong BlockAt(ReadOnlySpan<byte> bytes, int index) =>
        BinaryPrimitives.ReadUInt64BigEndian(bytes[(index * BlockBytes)..]);
}
