using System.Text.Json;
using Ingest.Parsers.Buffers;
using Ingest.Parsers.Conversions;
using Ingest.Parsers.Conversions.Cells;
using Ingest.Parsers.Diagnostics;
using Ingest.Parsers.Interpreting;
using Ingest.Parsers.Model;
using Ingest.Parsers.Primitives;
using Ingest.Sinks.Mapping;

namespace Ingest.Sinks.Rows;

/// <summary>
/// Applies <c>-as</c>, <c>-scale</c>, <c>-null</c> and their like to the fields inside a jsonb column.
/// </summary>
internal sealed class JsonConversions(Interpreter interpreter) : IJsonScalars
{
    private const int KeptCellBytes = 1 << 20;

    private readonly Dictionary<(Field, RawType), CellWriter> _writers = [];
    private readonly ByteBuffer _cell = new();

    /// <summary>False if the value is no scalar, or its field has no such keys.</summary>
    public bool TryWrite(Utf8JsonWriter json, Value? value, Place place)
    {
        var field = place.Field;
        value = value is Node { Type.Intrinsic: not Intrinsic.None } varInt
            ? interpreter.Get(varInt, varInt.Type.Find(VarInt.ValueField)!)
            : value;
        if (field.Conversion == Conversion.None || RawOf(field, value) is not { } raw)
        {
            return false;
        }

        // On numbers, the key only chooses the column's type.
        if (field.Conversion.As == "jsonb" && raw.Kind is not (TypeKind.Text or TypeKind.Bytes))
        {
            return false;
        }

        _cell.Reset(KeptCellBytes);
        var writer = WriterOf(place, raw);
        var problem = value switch
        {
            IntegerValue integer => writer.WriteAnyInteger(_cell, integer.Number),
            EnumValue named => writer.WriteAnyInteger(_cell, named.Number),
            BooleanValue flag => writer.WriteInteger(_cell, flag.IsTrue ? 1 : 0),
            FloatValue real => writer.WriteFloat(_cell, real.Number),
            BytesValue bytes => writer.WriteBytes(_cell, bytes.Bytes.Span),
            _ => writer.WriteBytes(_cell, ((TextValue)value!).Bytes.Span),
        };
        if ((problem ?? CellJson.Write(json, writer.Type, _cell.Span)) is { } failure)
        {
            throw Interpreter.FailAt(place, RejectKind.Conversion, $"cannot store {Wording.Of(value)}: {failure}");
        }

        return true;
    }

    public void Release() => _cell.Reset(KeptCellBytes);

    private static RawType? RawOf(Field field, Value? value) =>
        value switch
        {
            null or Node or ArrayValue => null,
            _ when field.Reading is not (null or SwitchReading) => CellFactory.RawOf(field.Reading),
            IntegerValue => new(TypeKind.Integer),
            EnumValue => new(TypeKind.Enum)
            {
                Enum = (field.Type.Item ?? field.Type).Enum ?? new EnumType("", new Dictionary<Int128, string>()),
            },
            BooleanValue => new(TypeKind.Boolean),
            FloatValue => new(TypeKind.Float),
            BytesValue => new(TypeKind.Bytes),
            TextValue text => new(TypeKind.Text) { Encoding = text.Encoding },
            _ => null,
        };

    private CellWriter WriterOf(Place place, RawType raw)
    {
        try
        {
            return _writers.TryGetValue((place.Field, raw), out var known)
                ? known
                : _writers[(place.Field, raw)] = CellWriters.Create(raw, place.Field.Conversion);
        }
        catch (UsageException misfit)
        {
            throw Interpreter.FailAt(place, RejectKind.Conversion, misfit.Message.TrimEnd('.'));
        }
    }
}
