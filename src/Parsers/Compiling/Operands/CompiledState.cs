using System.Reflection;
using Ingest.Parsers.Compiling.Emitting;
using Ingest.Parsers.Model;
using Ingest.Parsers.State;

namespace Ingest.Parsers.Compiling.Operands;

/// <summary>The state that compiled code sees at one place.</summary>
/// <param name="Store">The <see cref="StateStore"/>.</param>
/// <param name="Time">
/// Null for the latest. Otherwise the store has moved on, and a <c>-set</c> that is read again only moves this time.
/// </param>
internal sealed record CompiledState(LayoutState Layout, Code Store, Variable? Time = null)
{
    private static readonly FieldInfo NowField = InternalMembers.Field<StateStore>(nameof(StateStore.Now));

    /// <summary>A view that stays at the present time, whatever is set later.</summary>
    public CompiledState Pin(ILWriter il) => this with { Time = il.Declare(Time ?? Store.Field(NowField)) };
}
