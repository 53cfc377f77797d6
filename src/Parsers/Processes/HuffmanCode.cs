using System.Runtime.CompilerServices;

namespace Ingest.Parsers.Processes;

/// <summary>A canonical prefix code of DEFLATE, rebuilt in place for each block.</summary>
internal sealed class HuffmanCode
{
    public const int MaxBits = 15;

    // Codes up to this long take one look-up. A larger table would cost a small field more to fill than it saves.
    private const int TableBits = 9;

    // Indexed by the next bits of input: the symbol above the code's four-bit length, or zero for a longer code.
    private readonly ushort[] _table = new ushort[1 << TableBits];
    private readonly int[] _countByLength = new int[MaxBits + 1];
    private readonly ushort[] _symbolsInCodeOrder = new ushort[288];

    /// <summary>False if there are more codes than their lengths have room for.</summary>
    public bool TryBuild(ReadOnlySpan<byte> lengthBySymbol)
    {
        Array.Clear(_table);
        Array.Clear(_countByLength);
        foreach (var length in lengthBySymbol)
        {
            _countByLength[length]++;
        }

        Span<int> nextCode = stackalloc int[MaxBits + 1];
        Span<int> nextPlace = stackalloc int[MaxBits + 1];
        var code = 0;
        var place = 0;
        for (var length = 1; length <= MaxBits; length++)
        {
            code <<= 1;
            nextCode[length] = code;
            nextPlace[length] = place;
            code += _countByLength[length];
            place += _countByLength[length];
            if (code > 1 << length)
            {
                return false;
            }
        }

        for (var symbol = 0; symbol < lengthBySymbol.Length; symbol++)
        {
            int length = lengthBySymbol[symbol];
            if (length == 0)
            {
                continue;
            }

            _symbolsInCodeOrder[nextPlace[length]++] = (ushort)symbol;
            if (length <= TableBits)
            {
                AddToTable(symbol, nextCode[length]++, length);
            }
        }

        return true;
    }

    /// <summary>
    /// The symbol that the low bits start with, above its four-bit length; zero if they start with none.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public int Match(ulong bits)
    {
        var entry = _table[bits & ((1 << TableBits) - 1)];
        return entry != 0 ? entry : MatchLong(bits);
    }

    private static int Reverse(int code, int length)
    {
        var reversed = 0;
        for (; length > 0; length--, code >>= 1)
        {
            reversed = (reversed << 1) | (code & 1);
        }

        return reversed;
    }

    /// <summary>A short code fills every entry whose low bits it matches.</summary>
    private void AddToTable(int symbol, int code, int length)
    {
        for (var index = Reverse(code, length); index < _table.Length; index += 1 << length)
        {
            _table[index] = (ushort)((symbol << 4) | length);
        }
    }

    private int MatchLong(ulong bits)
    {
        // The rank counts from the first code of the current length.
        var rank = 0;
        var place = 0;
        for (var length = 1; length <= MaxBits; length++, bits >>= 1)
        {
            rank = (rank << 1) | (int)(bits & 1);
            if (rank < _countByLength[length])
            {
                return (_symbolsInCodeOrder[place + rank] << 4) | length;
            }

            rank -= _countByLength[length];
            place += _countByLength[length];
        }

        return 0;
    }
}
