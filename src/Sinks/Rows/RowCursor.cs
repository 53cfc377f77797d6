using System.Reflection;
using Ingest.Parsers.Buffers;
using Ingest.Parsers.Compiling.Emitting;

namespace Ingest.Sinks.Rows;

/// <summary>
/// Where compiled code writes in a row. It keeps room for a whole row of fixed cells ahead of itself, and makes that
/// room again after each cell of unknown length, so fixed cells are stored with no check.
/// </summary>
internal sealed class RowCursor
{
    private const int MaxFixedCellBytes = sizeof(int) + sizeof(long);

    private static readonly FieldInfo BufferField = InternalMembers.Field<TableRows>(nameof(TableRows.Buffer));
    private static readonly FieldInfo CellsField = InternalMembers.Field<TableRows>(nameof(TableRows.Cells));
    private static readonly FieldInfo CursorField = InternalMembers.Field<ByteBuffer>(nameof(ByteBuffer.Cursor));
    private static readonly FieldInfo LimitField = InternalMembers.Field<ByteBuffer>(nameof(ByteBuffer.Limit));
    private static readonly MethodInfo GrowMethod = InternalMembers.Method<ByteBuffer>(nameof(ByteBuffer.Grow));

    private readonly ILWriter _il;
    private readonly Variable _address;
    private readonly long _roomBytes;

    /// <summary>The bytes that have been written after the address, which is moved only when it has to be.</summary>
    private long _pendingBytes;

    /// <param name="table">The <see cref="TableRows"/> that the row is added to.</param>
    public RowCursor(ILWriter il, Code table, int cellCount)
    {
        Buffer = il.Hold(table.Field(BufferField));
        Output = table.Field(CellsField);
        _il = il;
        _address = il.Declare();
        _roomBytes = sizeof(short) + ((cellCount + 1L) * MaxFixedCellBytes);
        Reload();
    }

    public Code Buffer { get; }

    /// <summary>The buffer's <see cref="CopyOutput"/>, for converters.</summary>
    public Code Output { get; }

    public void Put(int bytes, Code value)
    {
        _il.StoreBigEndian(_address + _pendingBytes, bytes, value);
        _pendingBytes += bytes;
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
        _il.StoreBigEndian(_address + _pendingBytes, sizeof(long), word.Swapped(sizeof(long)));
        _il.Set(_address, _address + length);
    }

    public void PutNull() => Put(sizeof(int), CopyFormat.Null);

    /// <summary>Moves the address past what has been written, as code that branches needs.</summary>
    public void UpdateAddress()
    {
        if (_pendingBytes != 0)
        {
            _il.Set(_address, _address + _pendingBytes);
            _pendingBytes = 0;
        }
    }

    /// <summary>Tells the buffer how far the row has come, before other code writes to it.</summary>
    public void Flush()
    {
        UpdateAddress();
        _il.Set(Buffer, CursorField, _address);
    }

    /// <summary>Goes on after what other code wrote.</summary>
    public void Reload()
    {
        _il.Set(_address, Buffer.Field(CursorField));
        Reserve();
    }

    /// <summary>Makes the room for a whole row again.</summary>
    public void Reserve()
    {
        UpdateAddress();
        var back = _il.NewTarget();
        var grow = _il.RarePath(() =>
        {
            _il.Set(Buffer, CursorField, _address);
            _il.Do(Code.Call(GrowMethod, Buffer, _roomBytes));
            _il.Set(_address, Buffer.Field(CursorField));
            _il.Jump(back);
        });
        _il.JumpIf(Buffer.Field(LimitField) - _address < _roomBytes, grow);
        _il.Mark(back);
    }
}
