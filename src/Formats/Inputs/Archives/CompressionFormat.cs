using Ingest.Parsers.Inputs;

namespace Ingest.Formats.Inputs.Archives;

/// <param name="isGuess">The format was chosen by the first bytes, so the input may be a plain log after all.</param>
internal delegate ArchiveReader OpenArchive(IInputBytes archive, bool isGuess);

/// <summary>One compression format: how to recognise it, and how to read it.</summary>
internal sealed class CompressionFormat
{
    public required Compression Kind { get; init; }

    /// <summary>The first bytes of a member, in each form that it takes. None is longer than eight bytes.</summary>
    public required byte[][] Magics { get; init; }

    public required OpenArchive Open { get; init; }

    /// <summary>What the format's specification calls a member, for messages.</summary>
    public required string MemberWord { get; init; }

    /// <summary>A <see cref="SkippableFrame"/> may stand before, between or after the members.</summary>
    public bool HasSkippableFrames { get; init; }

    /// <summary>The magic is short enough to start a log by chance.</summary>
    public bool HasShortMagic { get; init; }

    public string Name => Kind.ToString().ToLowerInvariant();

    public bool StartsMember(ReadOnlySpan<byte> bytes)
    {
        foreach (var magic in Magics)
        {
            if (bytes.StartsWith(magic))
            {
                return true;
            }
        }

        return false;
    }

    /// <summary>Whether these bytes are only the first part of a magic.</summary>
    public bool IsPartOfMagic(ReadOnlySpan<byte> bytes)
    {
        foreach (var magic in Magics)
        {
            if (bytes.Length < magic.Length && magic.AsSpan().StartsWith(bytes))
            {
                return true;
            }
        }

        return false;
    }
}
