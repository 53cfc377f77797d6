using Ingest.Parsers.Model;
using Ingest.Parsers.Primitives;

namespace Ingest.Parsers.Interpreting;

/// <summary>Turns a value into one of another type, as <c>.as&lt;type&gt;</c> does.</summary>
internal sealed class Casts(InterpreterState state)
{
    /// <summary>A switch between integers and floats is a float to expressions, whichever it read.</summary>
    public static Value? Widen(Value? value, DataType type) =>
        type.Kind == TypeKind.Float && value is IntegerValue integer ? new FloatValue((double)integer.Number) : value;

    public Value? Convert(Value? value, DataType type)
    {
        if (value is null || HasType(value, type))
        {
            return value;
        }

        return (value, type.Kind) switch
        {
            (IntegerValue, TypeKind.Float) => Widen(value, type),
            (IntegerValue integer, TypeKind.Enum) => new EnumValue(type.Enum!, integer.Number),
            (EnumValue named, TypeKind.Integer) => new IntegerValue(named.Number),
            (FloatValue real, TypeKind.Integer) => Truncate(real.Number),
            (ArrayValue array, TypeKind.Bytes) when array.Items.All(item => item is IntegerValue) => BytesOf(array),
            (BytesValue bytes, TypeKind.Array) => ItemsOf(bytes, type.Item!),
            _ => throw Misuse(value, type),
        };
    }

    public IntegerValue Truncate(double number) =>
        Arithmetic.TryTruncate(number, out var whole)
            ? new IntegerValue(whole)
            : throw state.Here.Invalid($"{number} has no integer value");

    public DataException Misuse(Value value, DataType type) =>
        state.Here.Uncomputable($"it uses {Wording.Of(value)} as {type}");

    private static bool HasType(Value value, DataType type) =>
        type.Kind switch
        {
            TypeKind.Any => true,
            TypeKind.User => value is Node node && (type.User is null || type.User == node.Type),
            TypeKind.Integer => value is IntegerValue,
            TypeKind.Float => value is FloatValue,
            TypeKind.Boolean => value is BooleanValue,
            TypeKind.Bytes => value is BytesValue,
            TypeKind.Text => value is TextValue,
            TypeKind.Enum => value is EnumValue,
            TypeKind.Array => value is ArrayValue,
            TypeKind.Stream => value is StreamValue,
            _ => false,
        };

    private static BytesValue BytesOf(ArrayValue integers) =>
        new(integers.Items.Select(item => (byte)((IntegerValue)item!).Number).ToArray());

    private ArrayValue ItemsOf(BytesValue bytes, DataType itemType)
    {
        // A computed item has no range, so it takes about half of what a read one does.
        state.Budget.RequireRoom((long)bytes.Bytes.Length * RecordBudget.ValueBytes / 2);
        var items = bytes.Bytes.ToArray().Select(item => Widen(new IntegerValue(item), itemType));
        return new ArrayValue([.. items]);
    }
}
