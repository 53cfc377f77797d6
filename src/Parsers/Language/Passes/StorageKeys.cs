using System.Text;
using Ingest.Parsers.Language.Yaml;
using Ingest.Parsers.Model;
using Ingest.Parsers.Values;

namespace Ingest.Parsers.Language.Passes;

/// <summary>The last pass: reads our own keys, which start with '-'. Whether a conversion fits its field is for the table mapping to say.</summary>
internal sealed class StorageKeys(Symbols symbols)
{
    private readonly Problems _problems = symbols.Problems;

    public static void Read(TypeDeclaration declaration)
    {
        declaration.Type.Table = ReadNaming(declaration.Keys["-table"]);
        ReadNaming(declaration.Keys["-column"]);
    }

    public void Read(FieldDeclaration declaration)
    {
        var (field, keys) = (declaration.Field, declaration.Keys);
        var ofType = field.Reading is UserReading user ? symbols.Types[user.Type].Keys["-column"] : null;
        _problems.Try(() => field.Column = keys["-prefix"]?.ToBoolean() == false ? new Naming("", IsOmitted: false) : ReadNaming(keys["-column"] ?? ofType));
        _problems.Try(() => field.Table = ReadNaming(keys["-table"]));
        _problems.Try(() => field.Conversion = ReadConversion(declaration));
        _problems.Try(() => field.IsSecret = field.Kind == FieldKind.Parameter && keys["-secret"]?.ToBoolean() == true);
        if (field.Reading is not null)
        {
            _problems.Try(() => field.IsRecordStream = keys["-records"] is { } records ? ReadRecords(field, records) : null);
            _problems.Try(() => field.Concat = keys["-concat"] is { } concat ? ReadConcat(field, concat) : null);
        }
    }

    private static Naming ReadNaming(YamlNode? node) => node?.ToScalar("a name, or false") switch
    {
        null => default,
        { IsPlain: true, Text: "true" or "True" or "false" or "False" } flag => new Naming(null, IsOmitted: flag.AsBoolean == false),
        var name when name.Text.Length == 0 || name.Text.Any(char.IsControl) => throw name.Mismatch("a name without control characters, or false"),
        var name => new Naming(name.Text, IsOmitted: false),
    };

    private static bool ReadRecords(Field field, YamlNode node) => node.ToBoolean() && field.Repeat == Repeat.None
        ? throw node.Failure($"'{field.Name}' does not repeat, so it cannot be the record stream. Add 'repeat', or move '-records' to the field that has it.")
        : node.ToBoolean();

    private static Field ReadConcat(Field field, YamlNode node)
    {
        var name = node.ToScalar("the name of a field").Text;
        var type = field.Type.Item?.User ?? throw node.Failure("'-concat' joins a field of each item, so it needs a repeated user type.");
        var part = type.Find(name)
            ?? throw node.Failure($"there is no field '{name}' in type '{type.Name}'.{Suggestions.OrList(name, type.Fields.Select(each => each.Name))}");
        return part.Type.Kind is TypeKind.Bytes or TypeKind.Text ? part : throw node.Failure($"'-concat' joins bytes or text, but '{name}' is {part.Type}.");
    }

    private Conversion ReadConversion(FieldDeclaration declaration)
    {
        var keys = declaration.Keys;
        var conversion = new Conversion
        {
            As = Text("-as"),
            Unit = IsOtherToolsUnit(keys) ? null : Text("-unit"),
            Epoch = Text("-epoch"),
            Format = Text("-format"),
            Zone = Text("-zone"),
            Sign = Text("-sign"),
            Scale = Text("-scale"),
            Bias = Text("-bias"),
            IsLenient = keys["-lenient"]?.ToBoolean() ?? false,
            Nulls = keys["-null"] is { } nulls ? ReadNulls(declaration, nulls) : Conversion.None.Nulls,
        };
        var endian = keys["-endian"]?.ToEndian();
        return conversion == Conversion.None ? Conversion.None : conversion with { Endian = endian ?? declaration.Owner.Defaults.Endian ?? Endian.Big };

        string? Text(string key) => keys[key]?.ToScalar($"a value for '{key}'").Text;
    }

    /// <summary>'-unit' is a natural name for a note such as 'mm', which must not stop a published layout.</summary>
    private bool IsOtherToolsUnit(YamlMap keys)
    {
        if (keys["-as"] is not null || keys["-unit"] is not { } unit || unit is YamlScalar { Text: "s" or "ms" or "us" or "µs" or "ns" or "100ns" or "day" })
        {
            return false;
        }

        _problems.Add(unit.Warning("this '-unit' is ignored. The key goes with '-as: timestamp', 'date' or 'time'; to convert other units, use '-scale'."));
        return true;
    }

    private static List<object> ReadNulls(FieldDeclaration declaration, YamlNode node)
    {
        var field = declaration.Field;
        var type = field.Concat?.Type ?? field.Type.Item ?? field.Type;
        type = type.User?.Intrinsic is null or Intrinsic.None ? type : DataType.Integer;
        var isOneByteArray = type == DataType.Bytes && node is YamlList list && list.Items.All(item => item is YamlScalar { AsInteger: not null });
        return [.. (isOneByteArray ? [node] : node.ToOneOrMany()).Select(value => ReadNull(type, value))];
    }

    private static object ReadNull(DataType type, YamlNode node) => (type.Kind, node) switch
    {
        (TypeKind.Bytes, YamlScalar { IsPlain: true, Text: "blank" } word) => word.Text,
        (TypeKind.Bytes or TypeKind.Any, YamlList bytes) => bytes.Items.Select(item => item.ToByte()).ToArray(),
        (TypeKind.Integer or TypeKind.Enum or TypeKind.Bytes or TypeKind.Any, YamlScalar { AsInteger: { } integer }) => integer,
        (TypeKind.Bytes, YamlScalar text) => Encoding.UTF8.GetBytes(text.Text),
        (TypeKind.Text or TypeKind.Any, YamlScalar text) => text.Text,
        (TypeKind.Enum, YamlScalar label) => FindLabel(type.Enum!, label),
        (TypeKind.Boolean, _) => node.ToBoolean(),
        (TypeKind.Float, YamlScalar { AsInteger: { } integer }) => (double)integer,
        (TypeKind.Float, YamlScalar real) when ParseFloat(real.Text) is { } value => value,
        (TypeKind.User or TypeKind.Array or TypeKind.Stream, _) =>
            throw node.Failure($"'-null' applies to single values, but this field is {type}. Move it to a field inside."),
        _ => throw node.Mismatch($"{type}, the raw value that means NULL"),
    };

    private static double? ParseFloat(string text) => text.Replace(".", "").ToLowerInvariant() switch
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
        return label is null ? throw written.Failure($"enum '{type}' has no label '{wanted}'.{Suggestions.OrList(wanted, type.Labels.Values)}") : value;
    }
}
