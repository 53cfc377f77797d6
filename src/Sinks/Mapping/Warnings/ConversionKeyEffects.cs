using Ingest.Parsers.Analysis;
using Ingest.Parsers.Conversions;
using Ingest.Parsers.Diagnostics;
using Ingest.Parsers.Model;
using Ingest.Parsers.Primitives;
using Ingest.Sinks.Mapping.Drafting;

namespace Ingest.Sinks.Mapping.Warnings;

/// <summary>Says why a converting key has no effect on a stored field. Null means that it has one.</summary>
internal static class ConversionKeyEffects
{
    public static string? WhyNotConverted(Field field, string key)
    {
        if (key == "-lenient")
        {
            var isPlain = field.Reading is IntegerReading or FloatReading or BitsReading or BytesReading;
            var cannotFail = field is { Kind: FieldKind.Sequence, Conversion: { As: null, Scale: null, Bias: null } };
            return field.Conversion.IsLenient && isPlain && cannotFail
                ? "any value of this field can be stored, and 'valid' still rejects. To store NULL, use '-null'."
                : null;
        }

        if (IsStructure(field) && field.Concat is null && !(key == "-as" && field.WantsJson()))
        {
            return $"'{field.Name}' is a user type. Put the key on a field or a value instance inside the type.";
        }

        return key == "-endian" ? WhyNoByteOrder(field) : null;
    }

    public static string? WhyIdleInJson(Field field, string key) => WhyNotConverted(field, key) ?? FindMisfit(field);

    /// <summary>Inside jsonb, nothing else checks a conversion before the first record meets it.</summary>
    private static string? FindMisfit(Field field)
    {
        var isShownAsJson = field.WantsJson() && field.Reading is not (BytesReading or TextReading);
        if (field.Reading is null or SwitchReading || IsStructure(field) || isShownAsJson)
        {
            return null;
        }

        try
        {
            ConversionCatalogue.Create(RawTypes.Of(field.Reading), field.Conversion);
            return null;
        }
        catch (UsageException misfit)
        {
            return $"{misfit.Message} As it is, a record that has this field is rejected.";
        }
    }

    private static bool IsStructure(Field field) =>
        field.Value is null
            ? field.Reading.Alternatives().All(FieldShapes.IsStructure)
            : (field.Type.Item ?? field.Type).User is { Intrinsic: Intrinsic.None };

    private static string? WhyNoByteOrder(Field field)
    {
        var kind = (field.Concat?.Type ?? field.Type.Item ?? field.Type).Kind;
        if (kind is not (TypeKind.Bytes or TypeKind.Any))
        {
            return "it orders a field of bytes. A number's type gives its order, as in 'u4le' and 'u4be'.";
        }

        return ConversionCatalogue.TakesByteOrder(field.Conversion)
            ? null
            : "it needs an '-as' that makes a number of the bytes, such as unsigned, signed or timestamp.";
    }
}
