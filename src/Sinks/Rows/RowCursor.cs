using System.Reflection;
using Ingest.Parsers.Buffers;
using Ingest.Parsers.Compiling;

namespace Ingest.Sinks.Rows;

/// <summary>
/// Where compiled code writes in a row. It keeps room for a whole row of fixed cells ahead of itself, and finds it
/// again after each cell of unknown length, so fixed cells are stored with no check.
/// </summary>
internal sealed class RowCursor
{
    private const BindingFlags Hidden = BindingFlags.Instance | BindingFlags.NonPublic;
    private const int MaxFixedCellBytes = sizeof(int) + sizeof(long);

    private static readonly FieldInfo Cursor = typeof(ByteBuffer).GetField(nameof(ByteBuffer.Cursor), Hidden)!;
    private static readonly FieldInfo Limit = typeof(ByteBuffer).GetField(nameof(ByteBuffer.Limit), Hidden)!;
    private static readonly MethodInfo Grow = typeof(ByteBuffer).GetMethod(nameof(ByteBuffer.Grow), Hidden)!;

    private readonly Emitter _il;
    private readonly Variable _address;
    private readonly long _room;
    private long _delta;

    public RowCursor(Emitter il, Code buffer, int cellCount)
    {
        (_il, Buffer, _address, _room) = (
            il,
            buffer,
            il.Declare(),
            sizeof(short) + ((cellCount + 1L) * MaxFixedCellBytes)
        );
        Reload();
    }

    public Code Buffer { get; }

    /// <summary>The buffer's <see cref="CopyOutput"/>, for converters.</summary>
    public required Code Output { get; init; }

    public void Put(int bytes, Code value)
    {
        _il.Store(_address + _delta, bytes, value);
        _delta += bytes;
    }

    public void PutCell(int bytes, Code value)
    {
        Put(sizeof(int), bytes);
        Put(bytes, value);
    }

    /// <summary>
    /// A cell of the first bytes of a little-endian word. The rest are written too, and then overwritten.
    /// </summary>
    public void PutShortCell(Code length, Code word)
    {
        Put(sizeof(int), length);
        _il.Store(_address + _delta, sizeof(long), word.Swapped(sizeof(long)));
        _il.Set(_address, _address + length);
    }

    public void PutNull() => Put(sizeof(int), CopyFormat.Null);

    /// <summary>Brings the run-time address up to date, as code that branches needs.</summary>
    public void Settle()
    {
        if (_delta != 0)
        {
            _il.Set(_address, _address + _delta);
            _delta = 0;
        }
    }

    /// <summary>Tells the buffer how far the row has come, before other code writes to it.</summary>
    public void Flush()
    {
        Settle();
        _il.Set(Buffer, Cursor, _address);
    }

    /// <summary>Goes on after what other code wrote.</summary>
    public void Reload()
    {
        _il.Set(_address, Buffer.Field(Cursor));
        Reserve();
    }

    /// <summary>Makes the room for a whole row again.</summary>
    public void Reserve()
    {
        Settle();
        var back = _il.NewTarget();
        _il.JumpIf(
            Buffer.Field(Limit) - _address < _room,
            _il.Rarely(() =>
            {
                _il.Set(Buffer, Cursor, _address);
                _il.Do(Code.Call(Grow, Buffer, _room));
                _il.Set(_address, Buffer.Field(Cursor));
                _il.Jump(back);
            })
        );
        _il.Mark(back);
    }
}
