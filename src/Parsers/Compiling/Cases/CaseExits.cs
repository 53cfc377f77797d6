using Ingest.Parsers.Compiling.Emitting;
using Ingest.Parsers.Model;
using Ingest.Parsers.Records;

namespace Ingest.Parsers.Compiling.Cases;

/// <summary>The ways out of a method for a record that takes an arm which the method lacks.</summary>
/// <param name="leave">Returns <see cref="ReadStatus.LacksCase"/>, with the cursor at the record's start.</param>
internal sealed class CaseExits(ILWriter il, ArmChoice choice, JumpTarget leave)
{
    private readonly Variable _takenArms = il.Declare();
    private readonly HashSet<Field> _usedFields = [];
    private readonly HashSet<Field> _steppedFields = [];
    private bool _isWriting;
    private bool _leavesWhileWriting;

    public ArmChoice Choice => choice;

    /// <summary>An expression wants a value that is not read, so the method must be compiled again.</summary>
    public bool HasSteppedOverUsedField => _steppedFields.Overlaps(_usedFields);

    public void StartRecord() => il.Set(_takenArms, 0);

    public void NoteUsed(Field field) => _usedFields.Add(field);

    public void NoteSteppedOver(Field field) => _steppedFields.Add(field);

    /// <param name="place">The arm's index in the choice.</param>
    public void NoteTaken(int place)
    {
        if (choice.NotesTakenArms)
        {
            il.Set(_takenArms, _takenArms | (1L << place));
        }
    }

    /// <summary>
    /// A switch in an instance is met only when the target asks for it, by when a part of the record is written. So
    /// the output is marked here, but only if such a switch has turned up by the end of the method.
    /// </summary>
    public void StartWriting()
    {
        _isWriting = true;
        var back = il.NewTarget();
        var marking = il.RarePath(() =>
        {
            if (_leavesWhileWriting)
            {
                il.Do(Code.Call(MarkOutput, il.Cursor));
            }

            il.Jump(back);
        });
        il.Jump(marking);
        il.Mark(back);
    }

    public void Leave(WideSwitch at, Code armIndex)
    {
        _leavesWhileWriting |= _isWriting;
        var detour = il.Hold(il.CursorField(nameof(RecordCursor.Detour)));
        Set(nameof(Detour.SwitchId), at.Id);
        Set(nameof(Detour.ArmIndex), armIndex);
        Set(nameof(Detour.TakenArms), _takenArms);
        Set(nameof(Detour.HasWritten), _isWriting ? 1 : 0);
        il.Jump(leave);

        void Set(string name, Code value) => il.Set(detour, InternalMembers.Field<Detour>(name), value);
    }

    private static void MarkOutput(RecordCursor cursor) => cursor.Detour.Mark!.Set(cursor.Output!);
}
