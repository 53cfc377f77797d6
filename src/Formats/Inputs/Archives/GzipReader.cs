using System.Buffers;
using System.Buffers.Binary;
using System.IO.Compression;
using System.IO.Hashing;
using Ingest.Parsers.Inputs;

namespace Ingest.Formats.Inputs.Archives;

/// <summary>
/// Gzip (RFC 1952). The members are framed here, around <see cref="DeflateStream"/>, because <see cref="GZipStream"/>
/// passes over trailing bytes in silence, and drops the last of the content when a checksum fails.
/// </summary>
internal sealed class GzipReader(IInputBytes archive) : ArchiveReader(archive, "gzip")
{
    public const int TrailerBytes = 8;
    public static readonly byte[] Magic = [0x1f, 0x8b, 0x08];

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

    protected override IReadOnlyList<byte[]> Magics { get; } = [Magic];

    protected override bool HasSkippableFrames => false;

    public override void Dispose()
    {
        _inflater?.Dispose();
        ArrayPool<byte>.Shared.Return(_piece);
        base.Dispose();
    }

    protected override bool StartMember()
    {
        if (!PassHeader())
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
            _ = _feed.HasRunOut ? ReportCut() : PassTrailer();
        }

        return piece;
    }

    private bool PassHeader()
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

        return (
                !flags.HasFlag(HeaderFlags.Extra)
                || (TryTake(2, out var length) && TryTake(BinaryPrimitives.ReadUInt16LittleEndian(length), out _))
            )
            && (!flags.HasFlag(HeaderFlags.Name) || PassText())
            && (!flags.HasFlag(HeaderFlags.Comment) || PassText())
            && (!flags.HasFlag(HeaderFlags.HeaderCrc) || TryTake(2, out _));
    }

    private bool PassText()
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
    private bool PassTrailer()
    {
        Span<byte> trailer = stackalloc byte[TrailerBytes];
        BinaryPrimitives.WriteUInt32LittleEndian(trailer, _crc.GetCurrentHashAsUInt32());
        BinaryPrimitives.WriteUInt32LittleEndian(trailer[4..], (uint)_memberBytes);
        var earliest = Cursor.Position -= _feed.LastPortionBytes - 1;
        if (!TryTake(_feed.LastPortionBytes - 1 + TrailerBytes, out var candidates))
        {
            return false;
        }

        var index = candidates.IndexOf(trailer);
        if (index < 0)
        {
            return ReportWrongChecksum();
        }

        Cursor.Position = earliest + index + TrailerBytes;
        return true;
    }

    /// <summary>
    /// A read that throws has written its bytes but loses their count, so the member is inflated again, ending byte by
    /// byte.
    /// </summary>
    private int CountBytesBeforeDamage(ReadOnlySpan<byte> written)
    {
        StartInflating();
        var scratch = new byte[written.Length];
        var count = -1;
        try
        {
            for (
                var left = _memberBytes;
                left > 0 && Inflate(scratch.AsSpan(0, (int)Math.Min(left, scratch.Length))) is > 0 and var passed;

            )
            {
                left -= passed;
            }

            for (count = 0; count < written.Length; count++)
            {
                scratch[0] = (byte)~written[count];
                if (Inflate(scratch.AsSpan(0, 1)) == 0)
                {
                    break;
                }
            }

            return count;
        }
        catch (InvalidDataException)
        {
            // The read that throws may have written its one byte first.
            return count < 0 ? 0 : count + (scratch[0] == written[count] ? 1 : 0);
        }
    }
}
