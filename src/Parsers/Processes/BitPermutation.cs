namespace Ingest.Parsers.Processes;

/// <summary>Picks and reorders the bits of a number, with one look-up for each of its bytes.</summary>
internal sealed class BitPermutation
{
    private readonly ulong[] _byByte;

    /// <param name="sources">For each bit of the result, the input's bit. Both count from 1 at the high end.</param>
    public BitPermutation(int inputBits, ReadOnlySpan<byte> sources)
    {
        _byByte = new ulong[inputBits / 8 * 256];
        for (var index = 0; index < sources.Length; index++)
        {
            var (place, bit) = Math.DivRem(inputBits - sources[index], 8);
            for (var value = 0; value < 256; value++)
            {
                var isSet = (ulong)(value >> bit) & 1;
                _byByte[(place * 256) + value] |= isSet << (sources.Length - 1 - index);
            }
        }
    }

    public ulong Apply(ulong input)
    {
        var result = 0UL;
        for (var table = 0; table < _byByte.Length; table += 256, input >>= 8)
        {
            result |= _byByte[table + (byte)input];
        }

        return result;
    }
}
