using System.Reflection;
using Ingest.Parsers.Compiling.Emitting;
using Ingest.Parsers.Compiling.Flow;
using Ingest.Parsers.Compiling.Operands;
using Ingest.Parsers.Compiling.Runtimes;
using Ingest.Parsers.Model;
using Ingest.Parsers.Primitives;
using Ingest.Parsers.State;

namespace Ingest.Parsers.Compiling.Expressions;

/// <summary>Reads the layout's state. What is unknown is absent.</summary>
internal sealed class StateReadCompiler(ILWriter il, Branches branches, ScratchBuffers scratch)
{
    private static readonly FieldInfo IsKnownField = InternalMembers.Field<StateCell>(nameof(StateCell.IsKnown));
    private static readonly FieldInfo WordField = InternalMembers.Field<StateCell>(nameof(StateCell.Word));

    /// <summary>The <see cref="StateCell"/> with a value, which is good until the store is next asked.</summary>
    /// <param name="key">Null for a plain variable.</param>
    public static Code FindCell(StateVariable variable, Code? key, CompiledState state)
    {
        if (key is not null)
        {
            var time = state.Time ?? (Code)StateStore.Latest;
            return Code.Call(StateRuntime.FindEntry, state.Store, variable.Slot, key, time);
        }

        var cell = state.Cells[variable.Slot]!;
        return state.Time is null ? cell : Code.Call(StateRuntime.Find, state.Store, cell, state.Time);
    }

    /// <param name="key">Null for a plain variable.</param>
    public Operand Read(StateVariable variable, Code? key, CompileContext context)
    {
        if (context.State is not { } state || state.Layout != variable.Parameter.Owner.State)
        {
            throw context.Refuse($"uses the state '{variable.Name}' outside the reading of its layout");
        }

        var cell = il.Hold(FindCell(variable, key, state));
        return branches.If(cell.Field(IsKnownField), () => ValueIn(cell, variable), () => null);
    }

    private Operand ValueIn(Code cell, StateVariable variable)
    {
        var kind = variable.ValueType.Kind;
        if (kind is TypeKind.Bytes or TypeKind.Text)
        {
            var copy = scratch.Create();
            il.Do(Code.Call(StateRuntime.CopyBytes, cell, copy.Buffer));
            return kind == TypeKind.Text ? copy.ToText() : copy.ToBytes();
        }

        var word = il.Hold(cell.Field(WordField));
        return kind switch
        {
            TypeKind.Boolean => IntegerOperand.Boolean(word),
            TypeKind.Float => new FloatOperand(il.Hold(Code.Call(NumberRuntime.Double, word))),
            _ => new IntegerOperand(word, variable.Parameter.Bounds, kind),
        };
    }
}
