using Ingest.Formats.Inputs.Layers;
using Ingest.Parsers.Inputs;

namespace Ingest.Formats.Inputs.Archives;

/// <summary>
/// Unpacks a series of members (zstd and lz4 call them frames), and describes what is wrong with an archive. A subclass
/// reads one member. The Report methods return false, so that a step can report and fail in one statement.
/// </summary>
/// <param name="isGuess">See <see cref="OpenArchive"/>.</param>
internal abstract class ArchiveReader(CompressionFormat format, IInputBytes archive, bool isGuess) : IForwardReader
{
    /// <summary>Bytes that only start like an archive seldom unpack to more than this before they fail.</summary>
    private const int ConvincingBytes = 4096;

    private readonly int _magicBytes = Math.Max(SkippableFrame.MagicBytes, format.Magics.Max(magic => magic.Length));
    private bool _isInMember;
    private long _memberCount;
    private long _contentBytes;

    public InputProblem? Problem { get; private set; }

    protected InputCursor Cursor { get; } = new(archive);

    private string Name => format.Name;

    public ReadOnlySpan<byte> Next()
    {
        while (Problem is null)
        {
            _isInMember = _isInMember || StartNextMember();
            if (!_isInMember)
            {
                break;
            }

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
    /// The member's next piece, which is empty after its trailer. A last piece may come with a problem.
    /// </summary>
    protected abstract ReadOnlySpan<byte> NextOfMember();

    protected bool ReportCut() =>
        Report($"the {Name} archive is cut short: it ends before its last {format.MemberWord} does", isCut: true);

    protected bool ReportDamage(string cause) =>
        Report(
            $"the {Name} archive is damaged near byte {Cursor.Position:N0} ({cause}), "
                + "and nothing after that can be read"
        );

    protected bool ReportWrongChecksum() =>
        Report(
            $"the {Name} archive fails its checksum near byte {Cursor.Position:N0}, "
                + "so some of the content before that is wrong, and nothing after it is read"
        );

    /// <summary>For a sound archive that only the format's own tool can unpack.</summary>
    protected bool ReportNeed(string need, string command) =>
        Report($"the {Name} archive needs {need}; pipe '{command} FILE' into the command with '-' as the file");

    protected bool Report(string message, bool isCut = false)
    {
        var mayBePlainLog = isGuess && _memberCount == 0 && _contentBytes < ConvincingBytes;
        if (mayBePlainLog)
        {
            message += $"; if this is a plain log that only starts like {Name}, pass --compression none";
        }

        Problem = new InputProblem(message, isCut);
        return false;
    }

    /// <summary>False, after reporting it, if the archive ends within that many bytes.</summary>
    protected bool TryTake(int count, out ReadOnlySpan<byte> bytes)
    {
        bytes = Cursor.Take(count);
        return bytes.Length == count || ReportCut();
    }

    /// <summary>False at the end of the archive, or after reporting a problem.</summary>
    private bool StartNextMember()
    {
        if (format.HasSkippableFrames && !TrySkipFrames())
        {
            return false;
        }

        var start = Cursor.Peek(_magicBytes);
        if (start.IsEmpty)
        {
            return false;
        }

        if (format.StartsMember(start))
        {
            return StartMember();
        }

        if (format.IsPartOfMagic(start))
        {
            return ReportCut();
        }

        if (Cursor.Position == 0)
        {
            return Report($"the input is not a {Name} archive; leave out --compression to go by its content");
        }

        CheckTrailingBytes();
        return false;
    }

    private bool TrySkipFrames()
    {
        while (IsAtSkippableFrame())
        {
            if (!TryTake(SkippableFrame.HeaderBytes, out var header))
            {
                return false;
            }

            // Its last byte is read to learn whether it is all there.
            Cursor.Position += SkippableFrame.BodyBytes(header) - 1;
            if (!TryTake(1, out _))
            {
                return false;
            }
        }

        return true;
    }

    private bool IsAtSkippableFrame()
    {
        var start = Cursor.Peek(_magicBytes);
        return !start.IsEmpty && SkippableFrame.MayStart(start);
    }

    /// <summary>
    /// Tapes and block devices pad an archive with zeros, which are safe to ignore. Other bytes might be records.
    /// </summary>
    private void CheckTrailingBytes()
    {
        var end = Cursor.Position;
        for (var rest = Cursor.Peek(); !rest.IsEmpty; rest = Cursor.Peek())
        {
            if (rest.ContainsAnyExcept((byte)0))
            {
                Report(
                    $"the {Name} archive ends at byte {end:N0}, and the bytes after it, "
                        + $"which are not {Name} data, were not read"
                );
                return;
            }

            Cursor.Position += rest.Length;
        }
    }
}
