using System.Buffers.Binary;
using Ingest.Parsers.Inputs;

namespace Ingest.Formats.Inputs.Archives;

/// <summary>Unpacks a run of members (frames, as zstd and lz4 call them), and words what is wrong with it.</summary>
internal abstract class ArchiveReader(IInputBytes archive, string name) : IForwardReader
{
    private const int MagicBytes = 4;
    private const int SkippableHeaderBytes = 8;

    /// <summary>
    /// Tools write one skippable frame before the data; more than a few suggest a log that only looks like them.
    /// </summary>
    private const int MaxLeadingSkippableFrames = 16;

    /// <summary>Bytes that only start like an archive seldom unpack to more than this before they fail.</summary>
    private const int ConvincingBytes = 4096;

    private bool _isRecognised;
    private bool _isInMember;
    private long _memberCount;
    private long _contentBytes;

    public InputProblem? Problem { get; private set; }

    protected InputCursor Cursor { get; } = new(archive);

    /// <summary>The first bytes of a member, in each form that it takes.</summary>
    protected abstract IReadOnlyList<byte[]> Magics { get; }

    protected virtual bool HasSkippableFrames => true;

    public static Compression Recognise(IInputBytes input)
    {
        Span<byte> buffer = stackalloc byte[SkippableHeaderBytes];
        var offset = 0L;
        for (var skipped = 0; skipped <= MaxLeadingSkippableFrames; skipped++)
        {
            var start = buffer[..input.Read(offset, buffer)];
            if (start.Length < SkippableHeaderBytes || !StartsSkippableFrame(start))
            {
                return offset == 0 && start.StartsWith(GzipReader.Magic) ? Compression.Gzip
                    : start.StartsWith(ZstdReader.Magic) ? Compression.Zstd
                    : start.StartsWith(Lz4Reader.Magic) || start.StartsWith(Lz4Reader.LegacyMagic) ? Compression.Lz4
                    : Compression.None;
            }

            offset += SkippableHeaderBytes + (long)BinaryPrimitives.ReadUInt32LittleEndian(start[MagicBytes..]);
        }

        return Compression.None;
    }

    /// <param name="isRecognised">The kind was taken from the first bytes, which may have misled.</param>
    public static ArchiveReader Create(Compression compression, IInputBytes archive, bool isRecognised)
    {
        ArchiveReader reader = compression switch
        {
            Compression.Gzip => new GzipReader(archive),
            Compression.Zstd => new ZstdReader(archive),
            Compression.Lz4 => new Lz4Reader(archive),
            _ => throw new ArgumentOutOfRangeException(nameof(compression)),
        };
        reader._isRecognised = isRecognised;
        return reader;
    }

    public ReadOnlySpan<byte> Next()
    {
        while (Problem is null && (_isInMember || FindMember()))
        {
            var piece = NextOfMember();
            if (!piece.IsEmpty)
            {
                _contentBytes += piece.Length;
                return piece;
            }

            _isInMember = false;
            _memberCount++;
        }

        return [];
    }

    public virtual void Dispose() => Cursor.Dispose();

    /// <summary>Reads the header of the member at the cursor. False after reporting a problem.</summary>
    protected abstract bool StartMember();

    /// <summary>
    /// The member's next piece; empty once its trailer is passed. It may report a problem beside a last piece.
    /// </summary>
    protected abstract ReadOnlySpan<byte> NextOfMember();

    protected bool ReportCut() =>
        Report(
            $"the {name} archive is cut short: it ends before its last {(name == "gzip" ? "member" : "frame")} does",
            isCut: true
        );

    protected bool ReportDamage(string cause) =>
        Report(
            $"the {name} archive is damaged near byte {Cursor.Position:N0} ({cause}), "
                + "and nothing after that can be read"
        );

    protected bool ReportWrongChecksum() =>
        Report(
            $"the {name} archive fails its checksum near byte {Cursor.Position:N0}, "
                + "so some of the content before that is wrong, and nothing after it is read"
        );

    /// <summary>Returns false, so that a step can report and fail in one statement.</summary>
    protected bool Report(string message, bool isCut = false)
    {
        var mayBePlain = _isRecognised && _memberCount == 0 && _contentBytes < ConvincingBytes;
        Problem = new InputProblem(
            mayBePlain
                ? $"{message}; if this is a plain log that only starts like {name}, pass --compression none"
                : message,
            isCut
        );
        return false;
    }

    /// <summary>False, after reporting it, if the archive ends within that many bytes.</summary>
    protected bool TryTake(int count, out ReadOnlySpan<byte> bytes)
    {
        bytes = Cursor.Take(count);
        return bytes.Length == count || ReportCut();
    }

    private static bool StartsSkippableFrame(ReadOnlySpan<byte> bytes) =>
        (bytes[0] & 0xf0) == 0x50 && "*M\x18"u8.StartsWith(bytes[1..Math.Min(bytes.Length, MagicBytes)]);

    private bool FindMember()
    {
        while (Cursor.Peek(MagicBytes) is { IsEmpty: false } start)
        {
            foreach (var magic in Magics)
            {
                if (start.StartsWith(magic) || magic.AsSpan().StartsWith(start))
                {
                    return _isInMember = start.Length >= magic.Length ? StartMember() : ReportCut();
                }
            }

            if (!HasSkippableFrames || !StartsSkippableFrame(start))
            {
                return Cursor.Position == 0
                    ? Report($"the input is not a {name} archive; leave out --compression to go by its content")
                    : PassPadding();
            }

            if (!PassSkippableFrame())
            {
                return false;
            }
        }

        return false;
    }

    private bool PassSkippableFrame()
    {
        if (!TryTake(SkippableHeaderBytes, out var header))
        {
            return false;
        }

        // Its last byte is read to learn whether it is all there.
        Cursor.Position += BinaryPrimitives.ReadUInt32LittleEndian(header[MagicBytes..]) - 1L;
        return TryTake(1, out _);
    }

    /// <summary>
    /// Tapes and block devices pad an archive with zeros, which lose nothing. Any other bytes might be a log's.
    /// </summary>
    private bool PassPadding()
    {
        var end = Cursor.Position;
        while (Cursor.Peek() is { IsEmpty: false } rest)
        {
            if (rest.ContainsAnyExcept((byte)0))
            {
                return Report(
                    $"the {name} archive ends at byte {end:N0}, and the bytes after it, "
                        + $"which are not {name} data, were not read"
                );
            }

            Cursor.Position += rest.Length;
        }

        return false;
    }
}
