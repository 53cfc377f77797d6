using System.Buffers.Binary;
using System.Runtime.CompilerServices;
using Ingest.Parsers.Buffers;

namespace Ingest.Parsers.Processes;

/// <summary>
/// Decodes DEFLATE (RFC 1951) from one span. The framework's streams do not suit a field of a record: they allocate
/// for each use, throw on bad data, and do not tell where the compressed data ended.
/// </summary>
internal ref struct Inflater
{
    private const int EndOfBlock = 256;
    private const int LongestMatchSymbol = 285;
    private const int LongestMatch = 258;
    private const int ShortestMatch = 3;
    private const int LiteralSymbols = 288;
    private const int DistanceSymbols = 30;

    private static readonly HuffmanCode FixedLiterals = FixedCode(LiteralSymbols, FixedLiteralBits);
    private static readonly HuffmanCode FixedDistances = FixedCode(DistanceSymbols, _ => 5);

    [ThreadStatic]
    private static HuffmanCode? _literals;

    [ThreadStatic]
    private static HuffmanCode? _distances;

    private readonly ReadOnlySpan<byte> _input;
    private readonly ByteBuffer _output;
    private readonly int _outputStart;
    private readonly int _maxBytes;

    // Reads past the end give zeros, and are noticed once for each symbol.
    private long _bitPosition;

    private Inflater(ReadOnlySpan<byte> input, ByteBuffer output, int maxBytes)
    {
        _input = input;
        _output = output;
        _outputStart = output.Length;
        _maxBytes = maxBytes;
    }

    private static ReadOnlySpan<byte> CodeLengthOrder =>
        [16, 17, 18, 0, 8, 7, 9, 6, 10, 5, 11, 4, 12, 3, 13, 2, 14, 1, 15];

    private readonly bool IsPastEnd => _bitPosition > 8L * _input.Length;

    private readonly int NextWholeByte => (int)((_bitPosition + 7) >> 3);

    /// <summary>Appends one stream and moves <paramref name="input"/> past it, or returns the problem.</summary>
    public static string? Inflate(scoped ref ReadOnlySpan<byte> input, ByteBuffer output, int maxBytes)
    {
        var inflater = new Inflater(input, output, maxBytes);
        var problem = inflater.ReadBlocks();
        if (inflater.IsPastEnd)
        {
            return Decompression.Truncated;
        }

        input = input[inflater.NextWholeByte..];
        return problem;
    }

    private static int FixedLiteralBits(int symbol) =>
        symbol switch
        {
            < 144 => 8,
            < 256 => 9,
            < 280 => 7,
            _ => 8,
        };

    private static HuffmanCode FixedCode(int symbols, Func<int, int> lengthOf)
    {
        var code = new HuffmanCode();
        code.TryBuild([.. Enumerable.Range(0, symbols).Select(symbol => (byte)lengthOf(symbol))]);
        return code;
    }

    private string? ReadBlocks()
    {
        while (true)
        {
            var isLast = ReadBits(1) == 1;
            var problem = ReadBits(2) switch
            {
                0 => ReadStoredBlock(),
                1 => ReadSymbols(FixedLiterals, FixedDistances),
                2 => ReadDynamicBlock(),
                _ => Decompression.Corrupt,
            };
            if (problem is not null || isLast)
            {
                return problem;
            }
        }
    }

    private string? ReadStoredBlock()
    {
        _bitPosition = 8L * NextWholeByte;
        var length = ReadBits(16);
        if (ReadBits(16) != (length ^ 0xffff))
        {
            return Decompression.Corrupt;
        }

        var start = NextWholeByte;
        _bitPosition += 8L * length;
        if (IsPastEnd)
        {
            return Decompression.Truncated;
        }

        if (length > _maxBytes - _output.Length)
        {
            return ByteProcess.TooLarge;
        }

        _output.Write(_input.Slice(start, length));
        return null;
    }

    private string? ReadDynamicBlock()
    {
        var literals = _literals ??= new HuffmanCode();
        var distances = _distances ??= new HuffmanCode();
        return TryReadCodes(literals, distances) ? ReadSymbols(literals, distances) : Decompression.Corrupt;
    }

    private bool TryReadCodes(HuffmanCode literals, HuffmanCode distances)
    {
        var literalCount = ReadBits(5) + 257;
        var total = literalCount + ReadBits(5) + 1;
        Span<byte> lengths = stackalloc byte[LiteralSymbols + 32];
        lengths.Clear();
        foreach (var symbol in CodeLengthOrder[..(ReadBits(4) + 4)])
        {
            lengths[symbol] = (byte)ReadBits(3);
        }

        // The lengths have a code of their own, which borrows the place of the distances until those are known.
        if (!distances.TryBuild(lengths[..CodeLengthOrder.Length]))
        {
            return false;
        }

        var filled = 0;
        while (filled < total)
        {
            var (length, times) = ReadSymbol(distances) switch
            {
                >= 0 and < 16 and var plain => (plain, 1),
                16 when filled > 0 => (lengths[filled - 1], 3 + ReadBits(2)),
                17 => (0, 3 + ReadBits(3)),
                18 => (0, 11 + ReadBits(7)),
                _ => (0, int.MaxValue),
            };
            if (times > total - filled)
            {
                return false;
            }

            lengths.Slice(filled, times).Fill((byte)length);
            filled += times;
        }

        return literals.TryBuild(lengths[..literalCount]) && distances.TryBuild(lengths[literalCount..total]);
    }

    private string? ReadSymbols(HuffmanCode literals, HuffmanCode distances)
    {
        while (true)
        {
            var symbol = ReadSymbol(literals);
            if (symbol == EndOfBlock)
            {
                return null;
            }

            if (symbol is < 0 or > LongestMatchSymbol || IsPastEnd)
            {
                return Decompression.Corrupt;
            }

            var length = symbol < EndOfBlock ? 1 : ReadMatchLength(symbol);
            if (length > _maxBytes - _output.Length)
            {
                return ByteProcess.TooLarge;
            }

            if (symbol < EndOfBlock)
            {
                _output.WriteByte((byte)symbol);
                continue;
            }

            var code = ReadSymbol(distances);
            var distance = code is >= 0 and < DistanceSymbols ? 1 + ReadBanded(code, bandBits: 1) : int.MaxValue;
            if (distance > _output.Length - _outputStart)
            {
                return Decompression.Corrupt;
            }

            Decompression.Repeat(_output, distance, length);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private int ReadMatchLength(int symbol) =>
        symbol == LongestMatchSymbol ? LongestMatch : ShortestMatch + ReadBanded(symbol - EndOfBlock - 1, bandBits: 2);

    /// <summary>
    /// Lengths and distances come in bands of codes, each band taking one more extra bit than the last.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private int ReadBanded(int code, int bandBits)
    {
        var extraBits = (code >> bandBits) - 1;
        return extraBits <= 0
            ? code
            : (((1 << bandBits) | (code & ((1 << bandBits) - 1))) << extraBits) + ReadBits(extraBits);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private int ReadSymbol(HuffmanCode code)
    {
        var match = code.Match(Peek());
        _bitPosition += match & 15;
        return match == 0 ? -1 : match >> 4;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private int ReadBits(int count)
    {
        var bits = (int)Peek() & ((1 << count) - 1);
        _bitPosition += count;
        return bits;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private readonly uint Peek()
    {
        var at = (int)(_bitPosition >> 3);
        var hasWholeWord = at <= _input.Length - sizeof(uint);
        var word = hasWholeWord ? BinaryPrimitives.ReadUInt32LittleEndian(_input[at..]) : PeekAtEnd(at);
        return word >> (int)(_bitPosition & 7);
    }

    private readonly uint PeekAtEnd(int at)
    {
        uint bits = 0;
        for (var index = _input.Length - 1; index >= at; index--)
        {
            bits = (bits << 8) | _input[index];
        }

        return bits;
    }
}
