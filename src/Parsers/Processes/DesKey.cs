using System.Runtime.CompilerServices;

namespace Ingest.Parsers.Processes;

/// <summary>
/// The block cipher of FIPS 46-3 under one key. .NET's own refuses weak keys and equal halves, which devices do use,
/// and allocates for each key, of which DUKPT makes some twenty for one record.
/// </summary>
internal readonly struct DesKey
{
    public const int BlockBytes = 8;

    private const int RoundCount = 16;
    private const int HalfKeyBits = 28;
    private const ulong HalfKeyMask = (1 << HalfKeyBits) - 1;

    private readonly RoundKeys _rounds;

    public DesKey(ulong key)
    {
        var chosen = DesTables.KeyChoice.Apply(key);
        var left = chosen >> HalfKeyBits;
        var right = chosen & HalfKeyMask;
        for (var round = 0; round < RoundCount; round++)
        {
            var bits = round is 0 or 1 or 8 or 15 ? 1 : 2;
            left = Rotate(left, bits);
            right = Rotate(right, bits);
            _rounds[round] = DesTables.RoundKeyChoice.Apply((left << HalfKeyBits) | right);
        }
    }

    public ulong Encrypt(ulong block) => Transform(block, firstRound: 0, step: 1);

    public ulong Decrypt(ulong block) => Transform(block, firstRound: RoundCount - 1, step: -1);

    private static ulong Rotate(ulong half, int bits) =>
        ((half << bits) | (half >> (HalfKeyBits - bits))) & HalfKeyMask;

    private static ulong Scramble(ulong half, ulong roundKey)
    {
        var groups = DesTables.Expansion.Apply(half) ^ roundKey;
        var substituted = 0UL;
        for (var box = 0; box < 8; box++)
        {
            var group = (int)(groups >> (42 - (6 * box))) & 0x3f;
            var row = ((group >> 4) & 2) | (group & 1);
            var column = (group >> 1) & 0xf;
            var digit = (DesTables.BoxRows[(4 * box) + row] >> (60 - (4 * column))) & 0xf;
            substituted = (substituted << 4) | digit;
        }

        return DesTables.Mixing.Apply(substituted);
    }

    private ulong Transform(ulong block, int firstRound, int step)
    {
        var permuted = DesTables.Initial.Apply(block);
        var left = permuted >> 32;
        var right = permuted & uint.MaxValue;
        for (var round = firstRound; round is >= 0 and < RoundCount; round += step)
        {
            var next = left ^ Scramble(right, _rounds[round]);
            left = right;
            right = next;
        }

        return DesTables.Final.Apply((right << 32) | left);
    }

    [InlineArray(RoundCount)]
    private struct RoundKeys
    {
        private ulong _first;
    }
}

/// <summary>Triple DES: encrypt, decrypt and encrypt, each under a key of its own.</summary>
internal readonly struct TripleDesKey
{
    private readonly DesKey _first;
    private readonly DesKey _second;
    private readonly DesKey _third;

    public TripleDesKey(ulong first, ulong second, ulong third)
    {
        _first = new DesKey(first);
        _second = new DesKey(second);
        _third = third == first ? _first : new DesKey(third);
    }

    /// <summary>A key of double length, whose left half is the third key too.</summary>
    public TripleDesKey(UInt128 key)
        : this((ulong)(key >> 64), (ulong)key, (ulong)(key >> 64)) { }

    public ulong Encrypt(ulong block) => _third.Encrypt(_second.Decrypt(_first.Encrypt(block)));

    public ulong Decrypt(ulong block) => _first.Decrypt(_second.Encrypt(_third.Decrypt(block)));
}
