using Ingest.Parsers.Compiling.Emitting;

namespace Ingest.Parsers.Compiling.Cases;

/// <summary>The arms of the wide switches that one method has. It leaves a record that takes another.</summary>
/// <param name="Methods">Those of the other choices, whose machine code this one may share.</param>
internal sealed record ArmChoice(WideSwitches Switches, IReadOnlyList<Arm> Arms, SharedMethods Methods)
{
    /// <summary>The most arms of which a method can note, in the bits of a word, which ones a record takes.</summary>
    public const int MaxNotedArms = 64;

    public bool NotesTakenArms => Arms.Count <= MaxNotedArms;

    /// <summary>Whether an arm that has nothing to check, and whose values nobody wants, need not be there.</summary>
    public bool StepsOverArms { get; init; }
}
