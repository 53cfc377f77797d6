using Ingest.Parsers.Diagnostics;
using Ingest.Parsers.Language.Expressions;
using Ingest.Parsers.Language.Keys;
using Ingest.Parsers.Language.Yaml;
using Ingest.Parsers.Model;

namespace Ingest.Parsers.Language.Declarations;

/// <summary>
/// Finds the type or enum that a name means: in the type that uses it, in those around it, then in imports.
/// </summary>
internal sealed class NameLookup(Symbols symbols)
{
    /// <summary>What people who know C, Java or Python write.</summary>
    private static readonly Dictionary<string, string> ForeignNames = new()
    {
        ["byte"] = "u1",
        ["char"] = "u1",
        ["short"] = "s2",
        ["int"] = "s4",
        ["long"] = "s8",
        ["float"] = "f4",
        ["double"] = "f8",
        ["string"] = "str",
        ["uint8"] = "u1",
        ["uint16"] = "u2",
        ["uint32"] = "u4",
        ["uint64"] = "u8",
        ["int8"] = "s1",
        ["int16"] = "s2",
        ["int32"] = "s4",
        ["int64"] = "s8",
        ["u16"] = "u2",
        ["u32"] = "u4",
        ["u64"] = "u8",
        ["i16"] = "s2",
        ["i32"] = "s4",
        ["i64"] = "s8",
        ["s16"] = "s2",
        ["s32"] = "s4",
        ["s64"] = "s8",
        ["f32"] = "f4",
        ["f64"] = "f8",
        ["u3"] = "b24",
        ["u24"] = "b24",
        ["bool"] = "b1",
    };

    public static IEnumerable<EnumType> VisibleEnums(UserType from) =>
        Outward(from).SelectMany(type => type.Enums.Values);

    public UserType FindType(UserType from, TypeName name, YamlScalar source) =>
        TryFindType(name.IsAbsolute ? from.TopLevel : from, name.Path)
        ?? throw source.FailureAt(name.At, ExplainMissingType(from, name));

    public EnumType FindEnum(UserType from, TypeName name, YamlScalar source)
    {
        var owner =
            name.Path.Count > 1 ? FindType(from, name with { Path = [.. name.Path.SkipLast(1)] }, source)
            : name.IsAbsolute ? from.TopLevel
            : from;
        var wanted = name.Path[^1];
        if (VisibleEnums(owner).FirstOrDefault(type => type.Name == wanted) is { } found)
        {
            return found;
        }

        var remedy = symbols.Types.Keys.FirstOrDefault(type => type.Enums.ContainsKey(wanted)) is { } elsewhere
            ? $" Did you mean '{elsewhere}::{wanted}'?"
            : Suggestions.OrList(wanted, VisibleEnums(owner).Select(type => type.Name));
        throw source.FailureAt(
            name.At,
            $"unknown enum '{name}'.{(remedy == "" ? " Declare it under 'enums'." : remedy)}"
        );
    }

    /// <summary>The type of a parameter or a cast, which says what a value is and not how it is read.</summary>
    public DataType FindValueType(UserType from, TypeName name, YamlScalar source)
    {
        var type = name.Simple switch
        {
            "bytes" => DataType.Bytes,
            "bool" => DataType.Boolean,
            "struct" => DataType.Struct,
            "io" => DataType.Stream,
            "any" => DataType.Any,
            _ => Primitive.Find(name.Simple) switch
            {
                null or { Kind: PrimitiveKind.TerminatedText } => DataType.Of(FindType(from, name, source)),
                { Endian: not null, Kind: not PrimitiveKind.Bits } => throw source.FailureAt(
                    name.At,
                    $"a value has no byte order. Write '{name.Simple![..^2]}'."
                ),
                var primitive => primitive.Type,
            },
        };
        return name.IsArray ? DataType.ArrayOf(type) : type;
    }

    private static IEnumerable<UserType> Outward(UserType from)
    {
        for (var type = from; type is not null; type = type.Enclosing)
        {
            yield return type;
        }
    }

    private IEnumerable<UserType> VisibleTypes(UserType from)
    {
        var file = symbols.Types[from].File;
        return Outward(from)
            .SelectMany(type => type.Types.Values)
            .Concat(file.Imports.Prepend(file).Concat(symbols.Files).Select(each => each.Root!));
    }

    private UserType? TryFindType(UserType from, IReadOnlyList<string> path)
    {
        var starts = VisibleTypes(from).Where(type => type.Name == path[0]).ToList();

        // Kaitai's compiler also looks outward for the later names of a path, so that is the second choice.
        return starts
            .Select(start => Follow(start, type => type.Types.Values))
            .Concat(starts.Select(start => Follow(start, VisibleTypes)))
            .FirstOrDefault(type => type is not null);

        UserType? Follow(UserType? start, Func<UserType, IEnumerable<UserType>> choices) =>
            path.Skip(1)
                .Aggregate(start, (type, name) =>
                    type is null ? null : choices(type).FirstOrDefault(choice => choice.Name == name)
                );
    }

    private string ExplainMissingType(UserType from, TypeName name)
    {
        var wanted = name.Path[^1];
        var remedy =
            wanted == "bytes" ? " For bytes, leave out 'type' and give a 'size'."
            : ForeignNames.TryGetValue(
                wanted.EndsWith("_t", StringComparison.Ordinal) ? wanted[..^2] : wanted,
                out var ours
            )
                ? $" Did you mean '{ours}'?"
            : VisibleEnums(from).Any(type => type.Name == wanted)
                ? $" It is an enum: give an integer type, and 'enum: {wanted}'."
            : symbols.Types.Keys.FirstOrDefault(type => type.Name == wanted) is { } elsewhere
                ? $" Did you mean '{elsewhere}'?"
            : Suggestions.DidYouMean(
                wanted,
                VisibleTypes(from).Select(type => type.Name).Concat(Primitive.CommonNames)
            );
        return symbols.Types[from].Defaults.AllowsOpaqueTypes
            ? $"'{name}' is an opaque type, which needs code in a programming language. "
                + $"Describe it under 'types', or import its layout.{remedy}"
            : $"unknown type '{name}'.{(remedy == "" ? " Declare it under 'types', or import its layout." : remedy)}";
    }
}
