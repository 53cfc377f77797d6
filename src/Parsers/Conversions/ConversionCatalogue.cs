using Ingest.Parsers.Conversions.Identifiers;
using Ingest.Parsers.Conversions.Nulls;
using Ingest.Parsers.Conversions.Numbers;
using Ingest.Parsers.Conversions.Strings;
using Ingest.Parsers.Conversions.Times;
using Ingest.Parsers.Conversions.Values;
using Ingest.Parsers.Diagnostics;
using Ingest.Parsers.Model;
using Ingest.Parsers.Primitives;

namespace Ingest.Parsers.Conversions;

/// <summary>Every <c>-as</c>. A new one is a <see cref="ValueConverter"/> in a sub-folder, and a line here.</summary>
internal static class ConversionCatalogue
{
    private static readonly ConversionEntry[] Entries =
    [
        new("timestamp", RawKinds.Any, KeyGroups.TimeAndScale, TimeConverters.Timestamp, ByteOrderRule.Stated),
        new("date", RawKinds.Any, KeyGroups.TimeAndScale, TimeConverters.Date, ByteOrderRule.Stated),
        new("time", RawKinds.Any, KeyGroups.TimeAndScale, TimeConverters.Time, ByteOrderRule.Stated),
        new("bool", RawKinds.NotFloat, KeyGroups.None, BooleanConverter.Create),
        new("uuid", RawKinds.Strings, KeyGroups.None, UuidConverter.Create),
        new("guid", RawKinds.Strings, KeyGroups.None, UuidConverter.InMicrosoftOrder),
        new("inet", RawKinds.NotFloat, KeyGroups.None, IpAddressConverter.Create),
        new("macaddr", RawKinds.NotFloat, KeyGroups.None, MacAddressConverter.Create),
        new("hex", RawKinds.NotFloat, KeyGroups.None, NibbleTextConverter.Hex),
        new("jsonb", RawKinds.Strings, KeyGroups.None, JsonTextConverter.Create),
        new("bcd", RawKinds.Bits, KeyGroups.Scale, PackedDecimalConverter.Bcd),
        new("mutf8", RawKinds.Strings, KeyGroups.None, TextConverter.ModifiedUtf8),
        new("packed-decimal", RawKinds.NotFloat, KeyGroups.SignAndScale, PackedDecimalConverter.Create),
        new("zoned-decimal", RawKinds.Strings, KeyGroups.SignAndScale, ZonedDecimalConverter.Create),
        new("digits", RawKinds.Strings, KeyGroups.Scale, DigitsConverter.Create),
        new("comma-digits", RawKinds.Strings, KeyGroups.Scale, CommaDigitsConverter.Create),
        new("padded", RawKinds.Text, KeyGroups.None, PaddedTextConverter.Create),
        new("signed", RawKinds.Bits, KeyGroups.Scale, IntegerCastConverter.Signed, ByteOrderRule.Stated),
        new("unsigned", RawKinds.Bits, KeyGroups.Scale, IntegerCastConverter.Unsigned, ByteOrderRule.Stated),
        new("float16", RawKinds.Bits, KeyGroups.Scale, ForeignFloatConverter.Half, ByteOrderRule.Stated),
        new("float32", RawKinds.Bits, KeyGroups.Scale, ForeignFloatConverter.Single, ByteOrderRule.Stated),
        new("float64", RawKinds.Bits, KeyGroups.Scale, ForeignFloatConverter.Double, ByteOrderRule.Stated),
        new("float80", RawKinds.Bits, KeyGroups.Scale, ForeignFloatConverter.Extended, ByteOrderRule.Stated),
        new("real48", RawKinds.Bits, KeyGroups.Scale, ForeignFloatConverter.Real48, ByteOrderRule.Little),
        new("ibm-float", RawKinds.Bits, KeyGroups.Scale, ForeignFloatConverter.Ibm, ByteOrderRule.Stated),
    ];

    private static readonly ConversionEntry PlainNumber = new("", RawKinds.Any, KeyGroups.Scale, Plain);
    private static readonly ConversionEntry PlainString = new("", RawKinds.Any, KeyGroups.None, Plain);

    /// <summary>The values of <c>-as</c>.</summary>
    public static IEnumerable<string> Names => Entries.Select(entry => entry.Name);

    /// <summary>The converter for a raw type and its keys.</summary>
    /// <exception cref="UsageException">The keys do not fit the type or each other.</exception>
    public static ValueConverter Create(RawType raw, Conversion keys)
    {
        var entry = EntryFor(raw, keys.As);
        entry.Check(raw, keys);
        var converter = keys.Labels is null ? entry.Create(raw, keys) : EnumConverter.OfLabels(raw, keys);
        if (keys.Nulls.Count > 0)
        {
            converter = NullKey.Apply(raw, keys, entry.OrderFor(keys), converter);
        }

        return keys.IsLenient ? new LenientConverter(converter) : converter;
    }

    /// <summary>Whether <c>-endian</c> has a say in how these keys read a field of bytes.</summary>
    public static bool TakesByteOrder(Conversion keys) => Find(keys.As)?.ObeysEndian(keys) ?? false;

    private static ConversionEntry? Find(string? name) => Array.Find(Entries, entry => entry.Name == name);

    private static ConversionEntry EntryFor(RawType raw, string? name)
    {
        if (name is null)
        {
            return raw.IsString ? PlainString : PlainNumber;
        }

        if (Find(name) is { } entry)
        {
            return entry;
        }

        var known = string.Join(", ", Names);
        throw new UsageException($"unknown -as '{name}'; use one of {known}.{Suggestions.DidYouMean(name, Names)}");
    }

    /// <summary>For a field with no <c>-as</c>.</summary>
    private static ValueConverter Plain(RawType raw, Conversion keys) =>
        raw.Kind switch
        {
            TypeKind.Bytes => new BytesConverter(),
            TypeKind.Text => new TextConverter(raw.EncodingOrUtf8),
            TypeKind.Float => FloatConverter.Create(isSingle: raw.Bits == 32, keys),
            TypeKind.Boolean when !Scaling.IsGiven(keys) => new BooleanConverter(),
            TypeKind.Enum when !Scaling.IsGiven(keys) => new EnumConverter(raw.Enum!),
            _ => IntegerConverter.Create(new IntegerRange(raw.Min, raw.Max), raw.IsComputed, keys),
        };
}
