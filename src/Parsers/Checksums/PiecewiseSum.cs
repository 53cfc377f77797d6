namespace Ingest.Parsers.Checksums;

/// <summary>Sums bytes that lie in several pieces as if they were one run. A piece may end inside a word.</summary>
internal struct PiecewiseSum(RunningChecksum checksum)
{
    private ulong _state = checksum.Initial;

    /// <summary>The first byte of a word whose second is still to come.</summary>
    private byte? _halfWord;

    private static ReadOnlySpan<byte> Zeros => [0, 0, 0, 0, 0, 0, 0, 0];

    public void Add(ReadOnlySpan<byte> piece)
    {
        if (piece.IsEmpty)
        {
            return;
        }

        if (_halfWord is { } first)
        {
            _state = checksum.Advance(_state, [first, piece[0]]);
            _halfWord = null;
            piece = piece[1..];
        }

        if (piece.Length % 2 == 1 && checksum.WordBytes == 2)
        {
            _halfWord = piece[^1];
            piece = piece[..^1];
        }

        _state = checksum.Advance(_state, piece);
    }

    public void AddZeros(int count)
    {
        for (; count > 0; count -= Zeros.Length)
        {
            Add(Zeros[..Math.Min(count, Zeros.Length)]);
        }
    }

    public readonly ulong Finish() =>
        checksum.Finish(_halfWord is { } last ? checksum.Advance(_state, [last]) : _state);
}
