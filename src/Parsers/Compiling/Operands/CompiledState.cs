using System.Reflection;
using Ingest.Parsers.Compiling.Emitting;
using Ingest.Parsers.Compiling.Runtimes;
using Ingest.Parsers.Model;
using Ingest.Parsers.State;

namespace Ingest.Parsers.Compiling.Operands;

/// <summary>The state that compiled code sees at one place.</summary>
/// <param name="Store">The <see cref="StateStore"/>.</param>
/// <param name="Cells">The cell of each variable but the maps, by its slot.</param>
/// <param name="Time">
/// Null for the latest. Otherwise the store has moved on, and a <c>-set</c> that is read again only moves this time.
/// </param>
internal sealed record CompiledState(LayoutState Layout, Code Store, IReadOnlyList<Code?> Cells, Variable? Time = null)
{
    private static readonly FieldInfo NowField = InternalMembers.Field<StateStore>(nameof(StateStore.Now));

    public static CompiledState Open(LayoutState layout, Code store, ILWriter il)
    {
        var held = il.Hold(store);
        Code? CellOf(StateVariable variable) =>
            variable.IsMap ? null : il.Hold(Code.Call(StateRuntime.CellOf, held, variable.Slot));

        return new CompiledState(layout, held, [.. layout.Variables.Select(CellOf)]);
    }

    /// <summary>A view that stays at the present time, whatever is set later.</summary>
    public CompiledState Pin(ILWriter il) => this with { Time = il.Declare(Time ?? Store.Field(NowField)) };
}
