using Ingest.Parsers.Analysis;
using Ingest.Parsers.Compiling.Cases;
using Ingest.Parsers.Compiling.Emitting;
using Ingest.Parsers.Compiling.Flow;
using Ingest.Parsers.Compiling.Operands;
using Ingest.Parsers.Compiling.Streams;
using Ingest.Parsers.Model;
using Ingest.Parsers.Records;

namespace Ingest.Parsers.Compiling.Fields;

/// <summary>Compiles the arms of a wide switch that this method has, and an exit for the others.</summary>
internal sealed class WideSwitchCompiler(
    ILWriter il,
    Branches branches,
    StreamCompiler streams,
    StaticSizes sizes,
    CaseExits exits,
    RecordLayout layout
)
{
    private const int CannotStep = int.MaxValue;

    /// <summary>The levels of types in an arm that is stepped over.</summary>
    private const int MaxSteppedLevels = 3;

    /// <summary>Null if the switch is to be compiled whole.</summary>
    public WideSwitch? Find(SwitchReading reading) => exits.Choice.Switches.Of(reading);

    public Choice Read(
        WideSwitch wide,
        Code key,
        CompiledStream stream,
        CompileContext context,
        Func<Reading, Operand?> read
    )
    {
        var arms = exits.Choice.Arms.Index().Where(arm => arm.Item.Switch == wide).ToList();
        var stepBytes = MayStep(stream, context) ? il.Declare() : null;

        void DispatchTo(JumpTarget[] targets)
        {
            var armIndex = wide.ArmIndexes.EmitFind(il, key);
            DispatchToArms(armIndex, [.. arms.Select(arm => arm.Item)], targets);
            if (stepBytes is not null)
            {
                exits.NoteSteppedOver(context.Field);
                wide.StepBytes ??= MeasureSteps(wide);
                il.Set(stepBytes, wide.StepBytes.EmitFind(il, armIndex));
                il.JumpIf(!stepBytes.Is(CannotStep), targets[^1]);
            }

            exits.Leave(wide, armIndex);
        }

        Operand? ReadArm(int index)
        {
            if (index < arms.Count)
            {
                exits.NoteTaken(arms[index].Index);
                return arms[index].Item.Reading is { } reading ? read(reading) : null;
            }

            if (stepBytes is not null)
            {
                streams.Take(stream, stepBytes, context);
            }

            return null;
        }

        // With no arm at all, one that is never reached gives the code after the switch something to go on from.
        var armCount = stepBytes is null ? Math.Max(arms.Count, 1) : arms.Count + 1;
        return branches.Switch(armCount, DispatchTo, ReadArm, stream);
    }

    /// <summary>Jumps to an arm, or goes on if the method lacks it.</summary>
    private void DispatchToArms(Code armIndex, List<Arm> arms, JumpTarget[] targets)
    {
        if (arms.Count == 0)
        {
            return;
        }

        var first = arms.Min(arm => arm.Index);
        var place = il.Hold(armIndex - il.OwnNumber(first));
        var cases = arms.Zip(targets, (arm, target) => new DispatchCase(arm.Index - first, target));
        var lacking = il.NewTarget();
        il.Dispatch(place, [.. cases.OrderBy(option => option.Value)], lacking);
        il.Mark(lacking);
    }

    /// <summary>A field's own rules may use its value as <c>_</c>. <see cref="CaseExits"/> sees other uses.</summary>
    private bool MayStep(CompiledStream stream, CompileContext context)
    {
        var depth = context.Self is RecordNode holder ? holder.Depth : layout.Records.Containers.Count;
        var hasNoRules = context.Field is { Validations: [], Usual: [], Repeat: not Repeat.Until, IsInstance: false };
        var isShallow = depth + MaxSteppedLevels <= layout.Limits.MaxDepth;
        return exits.Choice.StepsOverArms && hasNoRules && isShallow && stream.Position.IsAligned;
    }

    private KeyTable MeasureSteps(WideSwitch wide)
    {
        var bytesByArm = wide.Arms.ToDictionary(arm => (long)arm.Index, MeasureStep);
        return new KeyTable(bytesByArm, otherwise: CannotStep);
    }

    private int MeasureStep(Arm arm)
    {
        if (arm.Reading is not { } reading || !RepeatCompiler.IsInfallible(reading, MaxSteppedLevels))
        {
            return CannotStep;
        }

        var end = sizes.After(reading, start: default);
        return end is { IsAligned: true, Bytes: < CannotStep and var bytes } ? (int)bytes : CannotStep;
    }
}
