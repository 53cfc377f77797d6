using System.Buffers;
using System.Buffers.Binary;
using System.IO.Compression;
using System.IO.Hashing;
using Ingest.Formats.Inputs.Layers;
using Ingest.Parsers.Inputs;

namespace Ingest.Formats.Inputs.Archives;

/// <summary>
/// Gzip (RFC 1952). The members are framed here, around <see cref="DeflateStream"/>, because <see cref="GZipStream"/>
/// silently ignores trailing bytes, and drops the last of the content when a checksum fails.
/// </summary>
internal sealed class GzipReader(IInputBytes archive, bool isGuess) : ArchiveReader(Format, archive, isGuess)
{
    public const int TrailerBytes = 8;

    public static readonly CompressionFormat Format = new()
    {
        Kind = Compression.Gzip,
        Magics =
        [
            [0x1f, 0x8b, 0x08],
        ],
        Open = (archive, isGuess) => new GzipReader(archive, isGuess),
        MemberWord = "member",
        HasShortMagic = true,
    };

    private const int HeaderBytes = 10;

    private readonly byte[] _piece = ArrayPool<byte>.Shared.Rent(IForwardReader.MaxPieceBytes);
    private readonly Crc32 _crc = new();
    private DeflateFeed _feed = null!;
    private DeflateStream? _inflater;
    private long _dataStart;
    private long _memberBytes;

    [Flags]
    private enum HeaderFlags : byte
    {
        HeaderCrc = 2,
        Extra = 4,
        Name = 8,
        Comment = 16,
        Reserved = 0xe0,
    }

    public override void Dispose()
    {
        _inflater?.Dispose();
        ArrayPool<byte>.Shared.Return(_piece);
        base.Dispose();
    }

    protected override bool StartMember()
    {
        if (!ReadHeader())
        {
            return false;
        }

        _dataStart = Cursor.Position;
        _memberBytes = 0;
        _crc.Reset();
        StartInflating();
        return true;
    }

    protected override ReadOnlySpan<byte> NextOfMember()
    {
        var piece = _piece.AsSpan(0, IForwardReader.MaxPieceBytes);
        try
        {
            piece = piece[..Inflate(piece)];
        }
        catch (InvalidDataException)
        {
            ReportDamage("its compressed data is not valid");
            return piece[..CountBytesBeforeDamage(piece)];
        }

        _crc.Append(piece);
        _memberBytes += piece.Length;
        if (piece.IsEmpty)
        {
            CheckTrailer();
        }

        return piece;
    }

    private bool ReadHeader()
    {
        if (!TryTake(HeaderBytes, out var header))
        {
            return false;
        }

        var flags = (HeaderFlags)header[3];
        if ((flags & HeaderFlags.Reserved) != 0)
        {
            return ReportDamage("its header has unknown flags");
        }

        if (flags.HasFlag(HeaderFlags.Extra) && !SkipExtraField())
        {
            return false;
        }

        if (flags.HasFlag(HeaderFlags.Name) && !SkipText())
        {
            return false;
        }

        if (flags.HasFlag(HeaderFlags.Comment) && !SkipText())
        {
            return false;
        }

        return !flags.HasFlag(HeaderFlags.HeaderCrc) || TryTake(sizeof(ushort), out _);
    }

    private bool SkipExtraField() =>
        TryTake(sizeof(ushort), out var length) && TryTake(BinaryPrimitives.ReadUInt16LittleEndian(length), out _);

    private bool SkipText()
    {
        while (TryTake(1, out var character))
        {
            if (character[0] == 0)
            {
                return true;
            }
        }

        return false;
    }

    private void StartInflating()
    {
        _inflater?.Dispose();
        Cursor.Position = _dataStart;
        _feed = new DeflateFeed(Cursor);
        _inflater = new DeflateStream(_feed, CompressionMode.Decompress);
    }

    private int Inflate(Span<byte> destination)
    {
        var count = _inflater!.Read(destination);
        _feed.HasGivenContent |= count > 0;
        return count;
    }

    /// <summary>
    /// The inflater does not say where in its last portion the data ended, so the expected trailer is sought there.
    /// </summary>
    private void CheckTrailer()
    {
        if (_feed.HasRunOut)
        {
            ReportCut();
            return;
        }

        Span<byte> trailer = stackalloc byte[TrailerBytes];
        BinaryPrimitives.WriteUInt32LittleEndian(trailer, _crc.GetCurrentHashAsUInt32());
        BinaryPrimitives.WriteUInt32LittleEndian(trailer[4..], (uint)_memberBytes);

        // At least the first byte of the portion was data.
        var unsureBytes = _feed.LastPortionBytes - 1;
        var earliest = Cursor.Position - unsureBytes;
        Cursor.Position = earliest;
        if (!TryTake(unsureBytes + TrailerBytes, out var candidates))
        {
            return;
        }

        var index = candidates.IndexOf(trailer);
        if (index < 0)
        {
            ReportWrongChecksum();
            return;
        }

        Cursor.Position = earliest + index + TrailerBytes;
    }

    /// <summary>
    /// A read that throws has written its bytes but loses their count. So the member is inflated again, and the bytes
    /// of that read are taken one at a time.
    /// </summary>
    private int CountBytesBeforeDamage(ReadOnlySpan<byte> written)
    {
        StartInflating();
        if (!TrySkipContent(_memberBytes))
        {
            return 0;
        }

        Span<byte> next = stackalloc byte[1];
        for (var count = 0; count < written.Length; count++)
        {
            // The read that throws may write its one byte first. Starting from another value shows whether it did.
            next[0] = (byte)~written[count];
            try
            {
                if (Inflate(next) == 0)
                {
                    return count;
                }
            }
            catch (InvalidDataException)
            {
                return next[0] == written[count] ? count + 1 : count;
            }
        }

        return written.Length;
    }

    /// <summary>False if the damage is met on the way.</summary>
    private bool TrySkipContent(long byteCount)
    {
        var scratch = new byte[IForwardReader.MaxPieceBytes];
        try
        {
            while (byteCount > 0)
            {
                var skipped = Inflate(scratch.AsSpan(0, (int)Math.Min(byteCount, scratch.Length)));
                if (skipped == 0)
                {
                    break;
                }

                byteCount -= skipped;
            }

            return true;
        }
        catch (InvalidDataException)
        {
            return false;
        }
    }
}
