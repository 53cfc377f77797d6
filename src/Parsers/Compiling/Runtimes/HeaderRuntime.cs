using Ingest.Parsers.Buffers;
using Ingest.Parsers.Interpreting;
using Ingest.Parsers.Model;
using Ingest.Parsers.Primitives;
using Ingest.Parsers.Records;

namespace Ingest.Parsers.Compiling.Runtimes;

/// <summary>
/// What compiled code calls to look into the header, which is a tree of the interpreter's. Nothing here allocates once
/// the header is read.
/// </summary>
internal static class HeaderRuntime
{
    /// <summary>Stand-ins for an instance that fails, and for one that rests on an absent field.</summary>
    public static readonly Value Failed = new ArrayValue();
    public static readonly Value Absence = new ArrayValue();

    public static Value Holder(RecordCursor cursor) => cursor.Area.Holder;

    public static long IsLittleEndian(RecordCursor cursor) => cursor.Area.Holder.Endian == Endian.Little ? 1 : 0;

    public static Value? Parent(Value node) => ((Node)node).Parent;

    public static Value? Root(Value node) => ((Node)node).Root;

    public static bool IsOfType(Value node, UserType type) => ((Node)node).Type == type;

    public static Value? Member(RecordCursor cursor, Value owner, Field field)
    {
        var node = (Node)owner;
        if (node.Type != field.Owner)
        {
            return Absence;
        }

        return node.Slots[field.Slot] is { } slot ? slot.Value : Compute(cursor, node, field);
    }

    public static bool IsKind(Value? value, TypeKind kind) =>
        kind switch
        {
            TypeKind.Integer => value is IntegerValue,
            TypeKind.User or TypeKind.Any => value is Node,
            TypeKind.Enum => value is EnumValue,
            TypeKind.Boolean => value is BooleanValue,
            TypeKind.Float => value is FloatValue or IntegerValue,
            TypeKind.Bytes => value is BytesValue,
            TypeKind.Text => value is TextValue,
            _ => value is ArrayValue,
        };

    public static Int128 Integer(Value value) =>
        value switch
        {
            IntegerValue integer => integer.Number,
            EnumValue named => named.Number,
            _ => ((BooleanValue)value).IsTrue ? 1 : 0,
        };

    public static double Float(Value value) => value is FloatValue real ? real.Number : (double)Integer(value);

    /// <summary>
    /// Copies bytes, or text as UTF-8, to where they have an address. False for text that is not valid.
    /// </summary>
    public static bool TryCopy(Value value, ByteBuffer output)
    {
        if (value is TextValue text)
        {
            return text.Encoding.TryAppendUtf8(text.Bytes.Span, output);
        }

        output.Write(((BytesValue)value).Bytes.Span);
        return true;
    }

    public static long Count(Value array) => ((ArrayValue)array).Items.Count;

    public static Value? Item(Value array, int index) => ((ArrayValue)array).Items[index];

    private static Value? Compute(RecordCursor cursor, Node node, Field field)
    {
        try
        {
            cursor.Interpreter.StartRecord();
            return cursor.Interpreter.Get(node, field);
        }
        catch (DataException failure)
        {
            return failure.IsAbsence ? Absence : Failed;
        }
    }
}
