using System.Buffers.Binary;

namespace Ingest.Parsers.Processes;

/// <summary>How a sequence of an LZ4 block ends.</summary>
internal enum Lz4Ending
{
    /// <summary>With a match. Another sequence must follow.</summary>
    Match,

    /// <summary>As a whole block ends: after literals, under a token that announces no match.</summary>
    BlockEnd,
    CutInLiterals,
    CutInDistance,
    CutInMatchLength,
}

/// <summary>Steps through an LZ4 block. A sequence is some literal bytes, then a match with earlier ones.</summary>
internal ref struct Lz4Sequences(ReadOnlySpan<byte> block)
{
    private const int ShortestMatch = 4;
    private const int FullNibble = 15;

    private ReadOnlySpan<byte> _rest = block;

    /// <summary>As many of them as the block has.</summary>
    public ReadOnlySpan<byte> Literals { get; private set; }

    /// <summary>Zero, which is never valid, if the sequence has none.</summary>
    public int Distance { get; private set; }

    public long MatchBytes { get; private set; }

    public Lz4Ending Next()
    {
        Literals = [];
        Distance = 0;
        MatchBytes = 0;
        if (_rest.IsEmpty)
        {
            return Lz4Ending.CutInLiterals;
        }

        var token = _rest[0];
        _rest = _rest[1..];
        if (!TryTakeLength(token >> 4, out var literalBytes))
        {
            return Lz4Ending.CutInLiterals;
        }

        Literals = _rest[..(int)Math.Min(literalBytes, _rest.Length)];
        _rest = _rest[Literals.Length..];
        return Literals.Length < literalBytes ? Lz4Ending.CutInLiterals : TakeMatch(token & FullNibble);
    }

    /// <summary>Whether the match starts within the bytes that came before it.</summary>
    public readonly bool IsMatchWithin(long earlierBytes) => Distance > 0 && Distance <= earlierBytes;

    private Lz4Ending TakeMatch(int nibble)
    {
        if (!BinaryPrimitives.TryReadUInt16LittleEndian(_rest, out var distance))
        {
            return _rest.IsEmpty && nibble == 0 ? Lz4Ending.BlockEnd : Lz4Ending.CutInDistance;
        }

        Distance = distance;
        _rest = _rest[sizeof(ushort)..];
        if (!TryTakeLength(nibble, out var extraBytes))
        {
            return Lz4Ending.CutInMatchLength;
        }

        MatchBytes = ShortestMatch + extraBytes;
        return Lz4Ending.Match;
    }

    /// <summary>A length is half a token, continued in further bytes if that half is full.</summary>
    private bool TryTakeLength(int nibble, out long length)
    {
        length = nibble;
        if (nibble < FullNibble)
        {
            return true;
        }

        var last = _rest.IndexOfAnyExcept(byte.MaxValue);
        if (last < 0)
        {
            return false;
        }

        length += ((long)byte.MaxValue * last) + _rest[last];
        _rest = _rest[(last + 1)..];
        return true;
    }
}
