namespace Ingest.Parsers.Records;

/// <summary>What a compiled method says when it leaves a record with <see cref="ReadStatus.LacksCase"/>.</summary>
internal sealed class Detour
{
    // These are fields for compiled code to set.
    internal int SwitchId;

    /// <summary>The arm of that switch which the record takes.</summary>
    internal int ArmIndex;

    /// <summary>A bit for each of the method's arms that the record has taken.</summary>
    internal long TakenArms;

    /// <summary>Whether a part of the record may have been written since <see cref="Mark"/> was set.</summary>
    internal bool HasWritten;

    /// <summary>Null until records are first read case by case.</summary>
    public CaseQueue? Queue { get; set; }

    /// <summary>Null until a method that writes has use for it.</summary>
    public IOutputMark? Mark { get; set; }
}
