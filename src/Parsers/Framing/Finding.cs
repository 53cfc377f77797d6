using Ingest.Parsers.Framing.Recovery;
using Ingest.Parsers.Records;

namespace Ingest.Parsers.Framing;

internal enum FindingKind
{
    /// <summary>The answer rests on bytes that are yet to be written.</summary>
    Unfinished,
    Frames,
    EndMark,
    Damage,
}

/// <summary>What stands at a place of an input. It is a struct, as some inputs have one for each record.</summary>
/// <param name="IsLast">The last of the frames satisfies <c>repeat-until</c>.</param>
/// <param name="Damage">After frames, it is a further frame that passed its own checks with a false length.</param>
internal readonly record struct Finding(FindingKind Kind, Checkpoint End, bool IsLast, DamagedRange? Damage)
{
    public static Finding Unfinished => default;

    public static Finding OfFrames(Checkpoint end, bool isLast, DamagedRange? falseFrame = null) =>
        new(FindingKind.Frames, end, isLast, falseFrame);

    public static Finding OfEndMark(Checkpoint end) => new(FindingKind.EndMark, end, IsLast: false, Damage: null);

    public static Finding OfDamage(DamagedRange damage) => new(FindingKind.Damage, damage.End, IsLast: false, damage);
}
