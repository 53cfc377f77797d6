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

    /// <param name="blame">Places the problem where the label is written.</param>
    public static Int128 FindLabel(EnumType type, string wanted, Func<string, DiagnosticException> blame)
    {
        foreach (var (value, label) in type.Labels)
        {
            if (label == wanted)
            {
                return value;
            }
        }

        throw blame($"enum '{type}' has no label '{wanted}'.{Suggestions.OrList(wanted, type.Labels.Values)}");
    }

    public UserType FindType(UserType from, TypeName name, YamlScalar source) =>
        TryFindType(name.IsAbsolute ? from.TopLevel : from, name.Path)
        ?? throw source.FailureAt(name.At, ExplainMissingType(from, name));

    public EnumType FindEnum(UserType from, TypeName name, YamlScalar source)
    {
        var owner = name.IsAbsolute ? from.TopLevel : from;
        if (name.Path.Count > 1)
        {
            owner = FindType(from, name.WithoutLast(), source);
        }

        var wanted = name.Path[^1];
        if (VisibleEnums(owner).FirstOrDefault(type => type.Name == wanted) is { } found)
        {
            return found;
        }

        var remedy = symbols.Types.Keys.FirstOrDefault(type => type.Enums.ContainsKey(wanted)) is { } elsewhere
            ? $" Did you mean '{elsewhere}::{wanted}'?"
            : Suggestions.OrList(wanted, VisibleEnums(owner).Select(type => type.Name));
        var advice = remedy == "" ? " Declare it under 'enums'." : remedy;
        throw source.FailureAt(name.At, $"unknown enum '{name}'.{advice}");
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
            _ => FindReadableType(from, name, source),
        };
        return name.IsArray ? DataType.ArrayOf(type) : type;
    }

    private DataType FindReadableType(UserType from, TypeName name, YamlScalar source)
    {
        var primitive = Primitive.Find(name.Simple);
        if (primitive is null or { Kind: PrimitiveKind.TerminatedText })
        {
            return DataType.Of(FindType(from, name, source));
        }

        if (primitive is { Endian: not null, Kind: not PrimitiveKind.Bits })
        {
            var withoutOrder = name.Simple![..^2];
            throw source.FailureAt(name.At, $"a value has no byte order. Write '{withoutOrder}'.");
        }

        return primitive.Type;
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
        IEnumerable<LayoutFile> files = [file, .. file.Imports, .. symbols.Files];
        return Outward(from).SelectMany(type => type.Types.Values).Concat(files.Select(each => each.Root!));
    }

    private UserType? TryFindType(UserType from, IReadOnlyList<string> path)
    {
        // A layout may have thousands of types, so the nearest is looked up before all of them are gone through.
        var nearest = Outward(from).Select(type => type.Types.GetValueOrDefault(path[0])).OfType<UserType>();
        if (path.Count == 1 && nearest.FirstOrDefault() is { } found)
        {
            return found;
        }

        var starts = VisibleTypes(from).Where(type => type.Name == path[0]).ToList();

        // Kaitai's compiler also looks outward for the later names of a path, so that is the second choice.
        var inside = starts.Select(start => Follow(start, path, type => type.Types.Values));
        var outward = starts.Select(start => Follow(start, path, VisibleTypes));
        return inside.Concat(outward).FirstOrDefault(type => type is not null);
    }

    private static UserType? Follow(
        UserType start,
        IReadOnlyList<string> path,
        Func<UserType, IEnumerable<UserType>> choices
    )
    {
        var type = start;
        for (var step = 1; step < path.Count && type is not null; step++)
        {
            type = choices(type).FirstOrDefault(choice => choice.Name == path[step]);
        }

        return type;
    }

    private string ExplainMissingType(UserType from, TypeName name)
    {
        var remedy = SuggestType(from, name.Path[^1]);
        if (symbols.Types[from].Defaults.AllowsOpaqueTypes)
        {
            return $"'{name}' is an opaque type, which needs code in a programming language. "
                + $"Describe it under 'types', or import its layout.{remedy}";
        }

        var advice = remedy == "" ? " Declare it under 'types', or import its layout." : remedy;
        return $"unknown type '{name}'.{advice}";
    }

    private string SuggestType(UserType from, string wanted)
    {
        if (wanted == "bytes")
        {
            return " For bytes, leave out 'type' and give a 'size'.";
        }

        var stem = wanted.EndsWith("_t", StringComparison.Ordinal) ? wanted[..^2] : wanted;
        if (ForeignNames.TryGetValue(stem, out var builtIn))
        {
            return $" Did you mean '{builtIn}'?";
        }

        if (VisibleEnums(from).Any(type => type.Name == wanted))
        {
            return $" It is an enum: give an integer type, and 'enum: {wanted}'.";
        }

        if (symbols.Types.Keys.FirstOrDefault(type => type.Name == wanted) is { } elsewhere)
        {
            return $" Did you mean '{elsewhere}'?";
        }

        var visible = VisibleTypes(from).Select(type => type.Name);
        return Suggestions.DidYouMean(wanted, visible.Concat(Primitive.CommonNames));
    }
}
