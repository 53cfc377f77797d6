using System.Runtime.CompilerServices;
using Ingest.Parsers.Buffers;
using Ingest.Parsers.Model;
using Ingest.Parsers.Records;
using Ingest.Parsers.State;

namespace Ingest.Parsers.Compiling.Runtimes;

/// <summary>What compiled code calls to use a <see cref="StateStore"/>.</summary>
internal static class StateRuntime
{
    public static StateCell CellOf(StateStore store, int slot) => store.CellOf(slot);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static StateCell Find(StateStore store, StateCell variable, long time) => store.Find(variable, time);

    public static StateCell FindEntry(StateStore store, int slot, long key, long time) =>
        store.FindEntry(slot, key, time);

    public static void CopyBytes(StateCell cell, ByteBuffer output) => output.Write(cell.Bytes);

    public static StateValue Unknown() => StateValue.Unknown;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static StateValue OfWord(long word) => StateValue.Of(word);

    public static StateValue OfFloat(double number) => StateValue.Of(BitConverter.DoubleToInt64Bits(number));

    public static StateValue OfNewBytes(long address, long length) =>
        StateValue.Of(ByteRuntime.Span(address, length).ToArray());

    /// <summary>
    /// Logs repeat the same text in record after record, so the last copy is used again if it can be.
    /// </summary>
    public static StateValue OfBytes(StateCell last, long address, long length)
    {
        var bytes = ByteRuntime.Span(address, length);
        return StateValue.Of(last.Bytes is { } known && bytes.SequenceEqual(known) ? known : bytes.ToArray());
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void Write(StateStore store, StateCell variable, StateValue value) => store.Write(variable, value);

    public static void WriteEveryKey(StateStore store, int slot, StateValue value) => store.Write(slot, value);

    public static bool TryWriteEntry(StateStore store, int slot, long key, StateValue value) =>
        store.TryWriteEntry(slot, key, value);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void DropPending(StateStore store) => store.DropPending();

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void EndRecord(StateStore store) => store.EndRecord();

    /// <summary>The store of one place in the code that reads an imported layout, with all unknown.</summary>
    public static StateStore Inner(RecordCursor cursor, int index, LayoutState layout)
    {
        if (index >= cursor.InnerStates.Length)
        {
            Array.Resize(ref cursor.InnerStates, index + 1);
        }

        ref var store = ref cursor.InnerStates[index];
        if (store?.Layout != layout)
        {
            store = new StateStore(layout, cursor.Interpreter.Limits.MaxStateEntries);
        }

        store.Load(snapshot: null);
        return store;
    }
}
