using System.Text;
using Ingest.Parsers.Conversions;
using Ingest.Parsers.Conversions.Times;
using Ingest.Parsers.Diagnostics;
using Ingest.Parsers.Language.Declarations;
using Ingest.Parsers.Language.Yaml;
using Ingest.Parsers.Model;
using Ingest.Parsers.Primitives;
using Ingest.Parsers.Text;

namespace Ingest.Parsers.Language.Passes;

/// <summary>
/// The last pass: reads our own keys, which start with '-'. Whether a conversion fits its field is for the table
/// mapping to say.
/// </summary>
internal sealed class StorageKeys(Problems problems)
{
    public void Read(TypeDeclaration declaration)
    {
        declaration.Type.Table = ReadTableNaming(declaration.Keys);
        declaration.Type.Column = ReadNaming(declaration.Keys["-column"]);
    }

    public void Read(FieldDeclaration declaration)
    {
        var (field, keys) = (declaration.Field, declaration.Keys);
        problems.Try(() => field.Column = ReadColumnNaming(field, keys));
        problems.Try(() => field.Table = ReadTableNaming(keys));
        problems.Try(() => field.IsSecret = field.Kind == FieldKind.Parameter && keys["-secret"]?.ToBoolean() == true);
        if (field.Reading is not null)
        {
            problems.Try(() =>
                field.IsRecordStream = keys["-records"] is { } records ? ReadRecords(field, records) : null
            );
            problems.Try(() => field.Concat = keys["-concat"] is { } concat ? ReadConcat(field, concat) : null);
        }

        // The values of -null have the type of what -concat joins.
        problems.Try(() => field.Conversion = ReadConversion(declaration));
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

    private static bool? AsFlag(YamlNode? node) =>
        node is YamlScalar { IsPlain: true } word && bool.TryParse(word.Text, out var flag) ? flag : null;

    private Naming ReadColumnNaming(Field field, YamlMap keys)
    {
        if (keys["-prefix"]?.ToBoolean() == false)
        {
            return new Naming("", IsOmitted: false);
        }

        return keys["-column"] switch
        {
            null => field.Reading is UserReading user ? user.Type.Column : default,

            // A name is what stores a field that would be left out, such as a length.
            var flag when AsFlag(flag) == true => new Naming(field.Id, IsOmitted: false),
            var name => ReadNaming(name),
        };
    }

    private Naming ReadTableNaming(YamlMap keys)
    {
        var naming = ReadNaming(keys["-table"]);
        if (naming.Name is { } name && Accents.Compose(name) != name)
        {
            problems.Add(
                keys["-table"]!.Warning(
                    "this name has an accent as a character of its own, "
                        + "so a query that is typed will not find the table. "
                        + $"For a new table, write '{Accents.Compose(name)}'."
                )
            );
        }

        return naming;
    }

    private Naming ReadNaming(YamlNode? node)
    {
        if (node?.ToScalar("a name, or false") is not { } name)
        {
            return default;
        }

        if (AsFlag(name) is { } flag)
        {
            return new Naming(null, IsOmitted: !flag);
        }

        if (name.Text.Length == 0 || name.Text.Any(char.IsControl))
        {
            throw name.Mismatch("a name without control characters, or false");
        }

        if (name.IsPlain && (name.AsBoolean is not null || name.Text is "none" or "None"))
        {
            problems.Add(
                name.Warning(
                    $"'{name.Text}' is taken as a name. Put it in quotes if it is one, or else write true or false."
                )
            );
        }

        return new Naming(name.Text, IsOmitted: false);
    }

    private static bool ReadRecords(Field field, YamlNode node) =>
        node.ToBoolean() && field.Repeat == Repeat.None
            ? throw node.Failure(
                $"'{field.Name}' does not repeat, so it cannot be the record stream. "
                    + "Add 'repeat', or move '-records' to the field that has it."
            )
            : node.ToBoolean();

    private static Field ReadConcat(Field field, YamlNode node)
    {
        var name = node.ToScalar("the name of a field").Text;
        var type = field.Type.Item?.User
            ?? throw node.Failure("'-concat' joins a field of each item, so it needs a repeated user type.");
        var part = type.Find(name)
            ?? throw node.Failure(
                $"there is no field '{name}' in type "
                    + $"'{type.Name}'.{Suggestions.OrList(name, type.Fields.Select(each => each.Name))}"
            );
        return part.Type.Kind is TypeKind.Bytes or TypeKind.Text
            ? part
            : throw node.Failure($"'-concat' joins bytes or text, but '{name}' is {part.Type}.");
    }

    private Conversion ReadConversion(FieldDeclaration declaration)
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
            IsLenient = keys["-lenient"]?.ToBoolean() ?? false,
            Nulls = keys["-null"] is { } nulls ? ReadNulls(declaration, nulls) : Conversion.None.Nulls,
        };
        if (conversion.Format is { } format && TimeFormatCheck.LacksMeridiem(format))
        {
            problems.Add(
                keys["-format"]!.Warning(
                    "hh is an hour out of 12, but with no tt for AM or PM it is read out of 24. Write HH, or add tt."
                )
            );
        }

        var endian = ReadEndian(keys["-endian"]);
        return conversion == Conversion.None
            ? Conversion.None
            : conversion with
            {
                Endian = endian ?? declaration.Owner.Defaults.Endian ?? Endian.Big,
            };

        string? Text(string key) => keys[key]?.ToScalar($"a value for '{key}'").Text;
    }

    /// <summary>'-unit' is a natural name for a note such as 'mm', which must not stop a published layout.</summary>
    private bool IsOtherToolsUnit(YamlMap keys)
    {
        if (
            keys["-as"] is not null
            || keys["-unit"] is not { } unit
            || unit is YamlScalar { Text: "s" or "ms" or "us" or "µs" or "ns" or "100ns" or "day" }
        )
        {
            return false;
        }

        problems.Add(
            unit.Warning(
                "this '-unit' is ignored. The key goes with '-as: timestamp', 'date' or 'time'; "
                    + "to convert other units, use '-scale'."
            )
        );
        return true;
    }

    private static List<object> ReadNulls(FieldDeclaration declaration, YamlNode node)
    {
        var field = declaration.Field;
        var type = field.Concat?.Type ?? field.Type.Item ?? field.Type;
        type = type.User?.Intrinsic is null or Intrinsic.None ? type : DataType.Integer;
        var isOneByteArray =
            type == DataType.Bytes
            && node is YamlList list
            && list.Items.All(item => item is YamlScalar { AsInteger: not null });
        return [.. (isOneByteArray ? [node] : node.ToOneOrMany()).SelectMany(value => Forms(ReadNull(type, value)))];

        // The data may write an accent either way, and so may the editor that saved the layout.
        static IEnumerable<object> Forms(object value) =>
            value is string text
                ? new object[] { text, Accents.Compose(text), Accents.Decompose(text) }.Distinct()
                : [value];
    }

    private static object ReadNull(DataType type, YamlNode node) =>
        (type.Kind, node) switch
        {
            (TypeKind.Bytes, YamlScalar { IsPlain: true, Text: "blank" } word) => word.Text,
            (TypeKind.Bytes or TypeKind.Any, YamlList bytes) => bytes.Items.Select(item => item.ToByte()).ToArray(),
            (
                TypeKind.Integer
                    or TypeKind.Enum
                    or TypeKind.Bytes
                    or TypeKind.Any,
                YamlScalar { AsInteger: { } integer }
            ) => integer,
            (TypeKind.Bytes, YamlScalar text) => Encoding.UTF8.GetBytes(text.Text),
            (TypeKind.Text or TypeKind.Any, YamlScalar text) => text.Text,
            (TypeKind.Enum, YamlScalar label) => FindLabel(type.Enum!, label),
            (TypeKind.Boolean, _) => node.ToBoolean(),
            (TypeKind.Float, YamlScalar { AsInteger: { } integer }) => (double)integer,
            (TypeKind.Float, YamlScalar real) when ParseFloat(real.Text) is { } value => value,
            (TypeKind.User or TypeKind.Array or TypeKind.Stream, _) => throw node.Failure(
                $"'-null' applies to single values, but this field is {type}. Move it to a field inside."
            ),
            _ => throw node.Mismatch($"{type}, the raw value that means NULL"),
        };

    private static double? ParseFloat(string text) =>
        text.Replace(".", "").ToLowerInvariant() switch
        {
            "nan" => double.NaN,
            "inf" or "+inf" => double.PositiveInfinity,
            "-inf" => double.NegativeInfinity,
            _ => double.TryParse(text, out var value) ? value : null,
        };

    private static Int128 FindLabel(EnumType type, YamlScalar written)
    {
        var wanted = written.Text.Split("::")[^1];
        var (value, label) = type.Labels.FirstOrDefault(pair => pair.Value == wanted);
        return label is null
            ? throw written.Failure(
                $"enum '{type}' has no label '{wanted}'.{Suggestions.OrList(wanted, type.Labels.Values)}"
            )
            : value;
    }
}
