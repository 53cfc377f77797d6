using System.Text.Json;
using Ingest.Parsers.Buffers;
using Ingest.Parsers.Conversions;
using Ingest.Parsers.Conversions.Values;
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
    private const int KeptScratchBytes = 1 << 20;

    private static readonly EnumType NoLabels = new("", new Dictionary<Int128, string>());

    private readonly Dictionary<(Field, RawType), ValueConverter> _converters = [];
    private readonly ByteBuffer _scratch = new();

    /// <summary>False if the value is no scalar, or its field has no such keys.</summary>
    public bool TryWrite(Utf8JsonWriter json, Value? value, Place place)
    {
        var field = place.Field;
        if (value is Node { Type.Intrinsic: not Intrinsic.None } varInt)
        {
            value = interpreter.Get(varInt, varInt.Type.Find(VarInt.ValueField)!);
        }

        if (field.Conversion == Conversion.None || RawOf(field, value) is not { } raw)
        {
            return false;
        }

        // On numbers, the key only chooses the column's type.
        if (field.Conversion.As == "jsonb" && !raw.IsString)
        {
            return false;
        }

        var output = new JsonbOutput(json, _scratch);
        var problem = Convert(value!, ConverterOf(place, raw), output) ?? output.Failure;
        if (problem is not null)
        {
            throw Interpreter.FailAt(place, RejectKind.Conversion, $"cannot store {Wording.Of(value)}: {problem}");
        }

        return true;
    }

    public void Release() => _scratch.Reset(KeptScratchBytes);

    private static string? Convert(Value value, ValueConverter converter, ValueOutput output) =>
        value switch
        {
            IntegerValue integer => converter.ConvertAnyInteger(integer.Number, output),
            EnumValue named => converter.ConvertAnyInteger(named.Number, output),
            BooleanValue flag => converter.ConvertInteger(flag.IsTrue ? 1 : 0, output),
            FloatValue real => converter.ConvertFloat(real.Number, output),
            BytesValue bytes => converter.ConvertBytes(bytes.Bytes.Span, output),
            _ => converter.ConvertBytes(((TextValue)value).Bytes.Span, output),
        };

    private static RawType? RawOf(Field field, Value? value) =>
        value switch
        {
            null or Node or ArrayValue => null,
            _ when field.Reading is not (null or SwitchReading) => RawTypes.Of(field.Reading),
            IntegerValue => new(TypeKind.Integer),
            EnumValue => new(TypeKind.Enum) { Enum = (field.Type.Item ?? field.Type).Enum ?? NoLabels },
            BooleanValue => new(TypeKind.Boolean),
            FloatValue => new(TypeKind.Float),
            BytesValue => new(TypeKind.Bytes),
            TextValue text => new(TypeKind.Text) { Encoding = text.Encoding },
            _ => null,
        };

    private ValueConverter ConverterOf(Place place, RawType raw)
    {
        if (_converters.TryGetValue((place.Field, raw), out var known))
        {
            return known;
        }

        try
        {
            var converter = ConversionCatalogue.Create(raw, place.Field.Conversion);
            _converters[(place.Field, raw)] = converter;
            return converter;
        }
        catch (UsageException misfit)
        {
            throw Interpreter.FailAt(place, RejectKind.Conversion, misfit.Message.TrimEnd('.'));
        }
    }
}
