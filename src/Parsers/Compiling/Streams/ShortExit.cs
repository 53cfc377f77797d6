using Ingest.Parsers.Compiling.Emitting;
using Ingest.Parsers.Records;

namespace Ingest.Parsers.Compiling.Streams;

/// <summary>The way out of the method for a record that needs more bytes than are at hand.</summary>
internal sealed class ShortExit(ILWriter il)
{
    private readonly Variable _neededEnd = il.Declare();
    private readonly JumpTarget _exit = il.NewTarget();

    /// <summary>Where to jump when the bytes up to an address are needed.</summary>
    public JumpTarget Needing(Code end)
    {
        return il.RarePath(() =>
        {
            il.Set(_neededEnd, end);
            il.Jump(_exit);
        });
    }

    /// <summary>Emits the place that all those jumps lead to, which tells the cursor what is needed.</summary>
    /// <param name="origin">The address that offset 0 of the input would have.</param>
    public void Emit(Code origin)
    {
        il.Mark(_exit);
        il.SetCursorField(nameof(RecordCursor.NeededEnd), _neededEnd - origin);
    }
}
