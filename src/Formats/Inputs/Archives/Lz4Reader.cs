using System.Buffers;
using System.Buffers.Binary;
using System.IO.Hashing;
using Ingest.Formats.Inputs.Layers;
using Ingest.Parsers.Inputs;
using Ingest.Parsers.Processes;
using K4os.Compression.LZ4;

namespace Ingest.Formats.Inputs.Archives;

/// <summary>
/// LZ4 frames, and the legacy form of <c>lz4 -l</c>. A block holds up to 4 MiB, so a cut one still has content to give.
/// </summary>
internal sealed class Lz4Reader(IInputBytes archive, bool isGuess) : ArchiveReader(Format, archive, isGuess)
{
    public static readonly CompressionFormat Format = new()
    {
        Kind = Compression.Lz4,
        Magics =
        [
            [.. Lz4Frame.Magic],
            [.. LegacyMagic],
        ],
        Open = (archive, isGuess) => new Lz4Reader(archive, isGuess),
        MemberWord = "frame",
        HasSkippableFrames = true,
    };

    private const int HistoryBytes = Lz4Block.MaxHistoryBytes;
    private const int LegacyBlockBytes = 8 << 20;
    private const int MaxExpansion = 255;
    private const int WordBytes = sizeof(uint);

    private readonly XxHash32 _contentHash = new();

    /// <summary>The history ends at <see cref="HistoryBytes"/>, where the current block starts.</summary>
    private byte[] _window = ArrayPool<byte>.Shared.Rent(2 * HistoryBytes);
    private Lz4Flags _flags;
    private bool _isLegacy;
    private bool _isBlockCut;
    private int _maxBlockBytes;
    private int _historyLength;
    private int _blockLength;
    private int _givenBytes;

    private static ReadOnlySpan<byte> LegacyMagic => [0x02, 0x21, 0x4c, 0x18];

    private Span<byte> Block => _window.AsSpan(HistoryBytes, _maxBlockBytes);

    public override void Dispose()
    {
        ArrayPool<byte>.Shared.Return(_window);
        base.Dispose();
    }

    protected override bool StartMember()
    {
        _isLegacy = Cursor.Take(LegacyMagic.Length).SequenceEqual(LegacyMagic);
        _flags = Lz4Flags.IndependentBlocks;
        _maxBlockBytes = LegacyBlockBytes;
        if (!_isLegacy && !ReadDescriptor())
        {
            return false;
        }

        if (_window.Length < HistoryBytes + _maxBlockBytes)
        {
            ArrayPool<byte>.Shared.Return(_window);
            _window = ArrayPool<byte>.Shared.Rent(HistoryBytes + _maxBlockBytes);
        }

        _historyLength = 0;
        _blockLength = 0;
        _givenBytes = 0;
        _contentHash.Reset();
        return true;
    }

    protected override ReadOnlySpan<byte> NextOfMember()
    {
        while (_givenBytes == _blockLength)
        {
            var hasBlock = _isBlockCut ? ReportCut() : ReadBlock();
            if (!hasBlock)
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
        _flags = Cursor.Peek() is [var flags, ..] ? (Lz4Flags)flags : default;
        if (!TryTake(Lz4Frame.DescriptorBytes(_flags), out var descriptor))
        {
            return false;
        }

        var version = descriptor[0] >> 6;
        var sizeCode = descriptor[1] >> 4;
        if (version != 1 || sizeCode is < 4 or > 7 || !Lz4Frame.IsIntact(descriptor))
        {
            return ReportDamage("a frame's header is not valid");
        }

        _maxBlockBytes = 1 << (8 + (2 * sizeCode));
        if (_flags.Has(Lz4Flags.Dictionary))
        {
            return ReportNeed("a dictionary", command: "lz4 -dc -D DICTIONARY");
        }

        return true;
    }

    /// <summary>False at the end of the frame, or after reporting a problem.</summary>
    private bool ReadBlock()
    {
        if (_isLegacy && IsAtLegacyEnd())
        {
            return false;
        }

        if (!TryTake(WordBytes, out var sizeBytes))
        {
            return false;
        }

        var size = BinaryPrimitives.ReadUInt32LittleEndian(sizeBytes);
        if (size == 0)
        {
            CheckContent();
            return false;
        }

        var length = (int)(size & ~Lz4Frame.StoredBlockBit);
        var isCompressed = size < Lz4Frame.StoredBlockBit;
        var maxLength = isCompressed ? LZ4Codec.MaximumOutputSize(_maxBlockBytes) : _maxBlockBytes;
        if (length > maxLength)
        {
            return ReportDamage("a block is larger than its frame allows");
        }

        var checksumBytes = _flags.Has(Lz4Flags.BlockChecksums) ? WordBytes : 0;
        var stored = Cursor.Take(length + checksumBytes);
        var data = stored[..Math.Min(length, stored.Length)];
        _isBlockCut = stored.Length < length + checksumBytes;
        var hasChecksum = checksumBytes > 0 && !_isBlockCut;
        if (hasChecksum && XxHash32.HashToUInt32(data) != BinaryPrimitives.ReadUInt32LittleEndian(stored[length..]))
        {
            return ReportDamage("a block fails its checksum");
        }

        return Unpack(data, isCompressed);
    }

    private bool Unpack(ReadOnlySpan<byte> data, bool isCompressed)
    {
        if (!_flags.Has(Lz4Flags.IndependentBlocks))
        {
            _historyLength = Math.Min(_historyLength + _blockLength, HistoryBytes);
            _window.AsSpan(_blockLength, HistoryBytes).CopyTo(_window);
        }

        _givenBytes = 0;
        _blockLength = isCompressed ? Decode(data) : Copy(data);
        if (_blockLength < 0)
        {
            return ReportDamage("a block's compressed data is not valid");
        }

        _contentHash.Append(Block[.._blockLength]);
        return true;
    }

    private int Copy(ReadOnlySpan<byte> data) => data.TryCopyTo(Block) ? data.Length : -1;

    private int Decode(ReadOnlySpan<byte> data)
    {
        var window = _window.AsSpan(HistoryBytes - _historyLength, _historyLength + _maxBlockBytes);
        if (_isBlockCut)
        {
            return Lz4Block.Salvage(data, window, _historyLength);
        }

        // The library takes a damaged match of distance zero from whatever the buffer held, which may be another input.
        Block[..(int)Math.Min((long)MaxExpansion * data.Length, _maxBlockBytes)].Clear();
        return Lz4Block.Decode(data, window, _historyLength);
    }

    /// <summary>
    /// A legacy frame has no end mark: it ends with the archive, or where a size is so large that it must be a magic
    /// number.
    /// </summary>
    private bool IsAtLegacyEnd()
    {
        var next = Cursor.Peek(WordBytes);
        var hasSize = BinaryPrimitives.TryReadUInt32LittleEndian(next, out var size);
        return next.IsEmpty || (hasSize && size > LZ4Codec.MaximumOutputSize(LegacyBlockBytes));
    }

    private void CheckContent()
    {
        if (!_flags.Has(Lz4Flags.ContentChecksum) || !TryTake(WordBytes, out var checksum))
        {
            return;
        }

        if (BinaryPrimitives.ReadUInt32LittleEndian(checksum) != _contentHash.GetCurrentHashAsUInt32())
        {
            ReportWrongChecksum();
        }
    }
}
