using Ingest.Parsers.Conversions;
using Ingest.Parsers.Conversions.Times;
using Ingest.Parsers.Diagnostics;
using Ingest.Parsers.Language.Declarations;
using Ingest.Parsers.Language.Yaml;
using Ingest.Parsers.Model;
using Ingest.Parsers.Primitives;

namespace Ingest.Parsers.Language.Passes;

/// <summary>
/// Reads <c>-as</c> and the keys that go with it. Whether a conversion fits its field is checked where it is used.
/// </summary>
internal sealed class ConversionKeys(Problems problems)
{
    public Conversion Read(FieldDeclaration declaration)
    {
        var keys = declaration.Keys;
        var conversion = new Conversion
        {
            As = Text("-as") is { } target ? Spelling.Find(target, ConversionCatalogue.Names) : null,
            Unit = IsOtherToolsUnit(keys) ? null : ReadUnit(Text("-unit")),
            Epoch = Text("-epoch") is { } epoch ? Spelling.Find(epoch, ["unix", "gps", "filetime", "ole"]) : null,
            Format = Text("-format"),
            Zone = Text("-zone"),
            Sign = Text("-sign"),
            Scale = Text("-scale"),
            Bias = Text("-bias"),
            Labels = keys["-labels"] is { } labels ? LabelsKey.Read(labels) : null,
            IsLenient = keys["-lenient"]?.ToBoolean() ?? false,
            Nulls = keys["-null"] is { } nulls ? NullKey.Read(declaration.Field, nulls) : Conversion.None.Nulls,
        };
        if (conversion.Format is { } format && TimeFormatCheck.LacksMeridiem(format))
        {
            const string Problem =
                "hh is an hour out of 12, but with no tt for AM or PM it is read out of 24. Write HH, or add tt.";
            problems.Add(keys["-format"]!.Warning(Problem));
        }

        var endian = ReadEndian(keys["-endian"]) ?? declaration.Owner.Defaults.Endian ?? Endian.Big;
        return conversion == Conversion.None ? Conversion.None : conversion with { Endian = endian };

        string? Text(string key) => keys[key]?.ToScalar($"a value for '{key}'").Text;
    }

    /// <summary>'-unit' is a natural name for a note such as 'mm', which must not stop a published layout.</summary>
    private bool IsOtherToolsUnit(YamlMap keys)
    {
        if (keys["-as"] is not null || keys["-unit"] is not { } unit)
        {
            return false;
        }

        if (unit is YamlScalar { Text: "s" or "ms" or "us" or "\u00B5s" or "ns" or "100ns" or "day" })
        {
            return false;
        }

        const string Advice =
            "The key goes with '-as: timestamp', 'date' or 'time'; to convert other units, use '-scale'.";
        problems.Add(unit.Warning($"this '-unit' is ignored. {Advice}"));
        return true;
    }

    private static string? ReadUnit(string? word) =>
        word?.ToLowerInvariant() switch
        {
            "s" or "sec" or "secs" or "second" or "seconds" => "s",
            "ms" or "msec" or "millis" or "millisecond" or "milliseconds" => "ms",
            "us" or "\u03BCs" or "usec" or "micros" or "microsecond" or "microseconds" => "us",
            "ns" or "nsec" or "nanos" or "nanosecond" or "nanoseconds" => "ns",
            "100ns" or "100 ns" => "100ns",
            "d" or "day" or "days" => "day",
            _ => word,
        };

    private static Endian? ReadEndian(YamlNode? node) =>
        Spelling.Squeeze((node as YamlScalar)?.Text ?? "") switch
        {
            "le" or "little" or "littleendian" => Endian.Little,
            "be" or "big" or "bigendian" => Endian.Big,
            _ => node?.ToEndian(),
        };
}
