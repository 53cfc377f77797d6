using Ingest.Parsers.Conversions;
using Ingest.Parsers.Conversions.Values;
using Ingest.Parsers.Diagnostics;
using Ingest.Parsers.Model;
using Ingest.Parsers.Primitives;
using Ingest.Parsers.Text;

namespace Ingest.TestSupport;

/// <summary>A converter, with the raw type and the keys that it was made for.</summary>
internal sealed record ConverterCase(RawType Raw, Conversion Keys, ValueConverter Converter)
{
    public static readonly RawType Signed64 = new(TypeKind.Integer)
    {
        Min = long.MinValue,
        Max = long.MaxValue,
        Bits = 64,
    };

    private static readonly RawType[] Types =
    [
        Signed64,
        new(TypeKind.Integer) { IsComputed = true },
        new(TypeKind.Float) { Bits = 64 },
        new(TypeKind.Bytes),
        new(TypeKind.Bytes) { Bits = 128 },
        new(TypeKind.Text) { Encoding = TextEncoding.Utf8 },
        new(TypeKind.Text) { Encoding = TextEncoding.Find("UTF-16LE") },
    ];

    private static readonly Conversion[] OtherKeys =
    [
        Conversion.None,
        new() { Scale = "1e-30", Bias = "7" },
        new() { Zone = "Asia/Tehran" },
        new() { Format = "yyMMdd" },
        new() { Epoch = "gps" },
    ];

    /// <summary>Every <c>-as</c>, on each raw type and with each of some other keys that it takes.</summary>
    public static List<ConverterCase> All()
    {
        var mixtures =
            from raw in Types
            from keys in OtherKeys
            from name in ConversionCatalogue.Names.Append(null)
            select (raw, keys with { As = name });
        var cases = new List<ConverterCase>();
        foreach (var (raw, keys) in mixtures)
        {
            try
            {
                cases.Add(new ConverterCase(raw, keys, ConversionCatalogue.Create(raw, keys)));
            }
            catch (UsageException)
            {
                // Most mixtures make no sense.
            }
        }

        return cases.Count >= 100 ? cases : throw new InvalidOperationException($"Only {cases.Count} mixtures fit.");
    }

    /// <summary>Converts whichever of the values is of the raw type's kind.</summary>
    public string? Convert(long integer, double real, ReadOnlySpan<byte> bytes, ValueOutput output) =>
        Raw.Kind switch
        {
            TypeKind.Integer => Converter.ConvertInteger(integer, output),
            TypeKind.Float => Converter.ConvertFloat(real, output),
            _ => Converter.ConvertBytes(bytes, output),
        };

    /// <summary>Its text has mostly the characters of numbers, times, addresses and JSON.</summary>
    public string? ConvertRandom(Random random, ValueOutput output)
    {
        var bytes = random.GetItems("0011223456789:::...--+/,eEabcdf TZ{}[]\"\\u"u8, Raw.Bits / 8 ?? random.Next(24));
        if (random.Next(4) == 0)
        {
            random.NextBytes(bytes);
        }

        var integer = (random.NextInt64() - random.NextInt64()) >> random.Next(64);
        var real = random.Next(2) == 0 ? integer / 7.0 : BitConverter.Int64BitsToDouble(integer);
        return Convert(integer, real, bytes, output);
    }

    public override string ToString() => $"{Raw.Kind} with {Keys}";
}
