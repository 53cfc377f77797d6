using System.Buffers;
using System.Buffers.Binary;
using System.IO.Hashing;
using Ingest.Parsers.Inputs;
using K4os.Compression.LZ4;

namespace Ingest.Formats.Inputs.Archives;

/// <summary>
/// LZ4 frames, and the legacy form of <c>lz4 -l</c>. They are framed here, around the library's block decoder, because
/// a block holds up to 4 MiB and a cut one still has content to give.
/// </summary>
internal sealed class Lz4Reader(IInputBytes archive) : ArchiveReader(archive, "lz4")
{
    public static readonly byte[] Magic = [0x04, 0x22, 0x4d, 0x18];
    public static readonly byte[] LegacyMagic = [0x02, 0x21, 0x4c, 0x18];

    /// <summary>How far back a match can reach, into earlier blocks if they are linked.</summary>
    private const int HistoryBytes = 64 << 10;
    private const int LegacyBlockBytes = 8 << 20;
    private const int MaxExpansion = 255;
    private const uint StoredBlockBit = 0x8000_0000;

    private readonly XxHash32 _contentHash = new();

    /// <summary>The history ends at <see cref="HistoryBytes"/>, where the current block starts.</summary>
    private byte[] _window = ArrayPool<byte>.Shared.Rent(2 * HistoryBytes);
    private FrameFlags _flags;
    private bool _isLegacy;
    private bool _isBlockCut;
    private int _maxBlockBytes;
    private int _historyLength;
    private int _blockLength;
    private int _givenBytes;

    [Flags]
    private enum FrameFlags : byte
    {
        Dictionary = 1,
        ContentChecksum = 4,
        ContentSize = 8,
        BlockChecksums = 16,
        IndependentBlocks = 32,
    }

    protected override IReadOnlyList<byte[]> Magics { get; } = [Magic, LegacyMagic];

    private Span<byte> Block => _window.AsSpan(HistoryBytes, _maxBlockBytes);

    public override void Dispose()
    {
        ArrayPool<byte>.Shared.Return(_window);
        base.Dispose();
    }

    protected override bool StartMember()
    {
        _isLegacy = Cursor.Take(Magic.Length).SequenceEqual(LegacyMagic);
        (_flags, _maxBlockBytes) = (FrameFlags.IndependentBlocks, LegacyBlockBytes);
        if (!_isLegacy && !ReadDescriptor())
        {
            return false;
        }

        if (_window.Length < HistoryBytes + _maxBlockBytes)
        {
            ArrayPool<byte>.Shared.Return(_window);
            _window = ArrayPool<byte>.Shared.Rent(HistoryBytes + _maxBlockBytes);
        }

        _historyLength = _blockLength = _givenBytes = 0;
        _contentHash.Reset();
        return true;
    }

    protected override ReadOnlySpan<byte> NextOfMember()
    {
        while (_givenBytes == _blockLength)
        {
            if (!(_isBlockCut ? ReportCut() : ReadBlock()))
            {
                return [];
            }
        }

        var piece = Block.Slice(_givenBytes, Math.Min(_blockLength - _givenBytes, IForwardReader.MaxPieceBytes));
        _givenBytes += piece.Length;
        return piece;
    }

    private bool ReadDescriptor()
    {
        _flags = Cursor.Peek() is [var flags, ..] ? (FrameFlags)flags : default;
        var length =
            3 + (_flags.HasFlag(FrameFlags.ContentSize) ? 8 : 0) + (_flags.HasFlag(FrameFlags.Dictionary) ? 4 : 0);
        if (!TryTake(length, out var descriptor))
        {
            return false;
        }

        var (version, sizeCode) = (descriptor[0] >> 6, descriptor[1] >> 4);
        if (
            version != 1
            || sizeCode is < 4 or > 7
            || descriptor[^1] != (byte)(XxHash32.HashToUInt32(descriptor[..^1]) >> 8)
        )
        {
            return ReportDamage("a frame's header is not valid");
        }

        _maxBlockBytes = 1 << (8 + (2 * sizeCode));
        return !_flags.HasFlag(FrameFlags.Dictionary)
            || Report(
                "the lz4 archive needs a dictionary; "
                    + "pipe 'lz4 -dc -D DICTIONARY FILE' into the command with '-' as the file"
            );
    }

    /// <summary>False at the end of the frame, or after reporting a problem.</summary>
    private bool ReadBlock()
    {
        if ((_isLegacy && IsAtLegacyEnd()) || !TryTake(4, out var sizeBytes))
        {
            return false;
        }

        var size = BinaryPrimitives.ReadUInt32LittleEndian(sizeBytes);
        if (size == 0)
        {
            CheckContent();
            return false;
        }

        var length = (int)(size & ~StoredBlockBit);
        if (length > LZ4Codec.MaximumOutputSize(_maxBlockBytes) || (size >= StoredBlockBit && length > _maxBlockBytes))
        {
            return ReportDamage("a block is larger than its frame allows");
        }

        var checksumBytes = _flags.HasFlag(FrameFlags.BlockChecksums) ? 4 : 0;
        var stored = Cursor.Take(length + checksumBytes);
        var data = stored[..Math.Min(length, stored.Length)];
        _isBlockCut = stored.Length < length + checksumBytes;
        if (
            checksumBytes > 0
            && !_isBlockCut
            && XxHash32.HashToUInt32(data) != BinaryPrimitives.ReadUInt32LittleEndian(stored[length..])
        )
        {
            return ReportDamage("a block fails its checksum");
        }

        return Unpack(data, isCompressed: size < StoredBlockBit);
    }

    private bool Unpack(ReadOnlySpan<byte> data, bool isCompressed)
    {
        if (!_flags.HasFlag(FrameFlags.IndependentBlocks))
        {
            _historyLength = Math.Min(_historyLength + _blockLength, HistoryBytes);
            _window.AsSpan(_blockLength, HistoryBytes).CopyTo(_window);
        }

        var window = _window.AsSpan(HistoryBytes - _historyLength, _historyLength + _maxBlockBytes);
        _givenBytes = 0;

        // The library takes a damaged match of distance zero from whatever the buffer held, which may be another input.
        Block[..(int)Math.Min((long)MaxExpansion * data.Length, _maxBlockBytes)].Clear();
        _blockLength =
            !isCompressed ? (data.TryCopyTo(Block) ? data.Length : -1)
            : _isBlockCut ? CutLz4Block.Decode(data, window, _historyLength)
            : LZ4Codec.Decode(data, Block, window[.._historyLength]);
        if (_blockLength < 0)
        {
            return ReportDamage("a block's compressed data is not valid");
        }

        _contentHash.Append(Block[.._blockLength]);
        return true;
    }

    /// <summary>
    /// A legacy frame has no end mark: it ends with the archive, or where a size is so large that it must be a magic
    /// number.
    /// </summary>
    private bool IsAtLegacyEnd()
    {
        var next = Cursor.Peek(4);
        return next.IsEmpty
            || (
                next.Length >= 4
                && BinaryPrimitives.ReadUInt32LittleEndian(next) > LZ4Codec.MaximumOutputSize(LegacyBlockBytes)
            );
    }

    private void CheckContent()
    {
        if (
            _flags.HasFlag(FrameFlags.ContentChecksum)
            && TryTake(4, out var checksum)
            && BinaryPrimitives.ReadUInt32LittleEndian(checksum) != _contentHash.GetCurrentHashAsUInt32()
        )
        {
            ReportWrongChecksum();
        }
    }
}
