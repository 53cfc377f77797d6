using Ingest.Parsers.Language.Expressions;
using Ingest.Parsers.Language.Yaml;
using Ingest.Parsers.Model;
using Ingest.Parsers.Primitives;

namespace Ingest.Parsers.Language.Passes;

/// <summary>What the passes share: each part of the model beside the YAML that declares it.</summary>
internal sealed class Symbols
{
    public Symbols(Func<Problems, ILayoutExpander> createExpander)
    {
        Names = new NameLookup(this);
        Inference = new TypeInference(this);
        Sizes = new FixedSizes(this);
        Messages = createExpander(Problems);
    }

    public Problems Problems { get; } = new();

    /// <summary>The user's file, then its imports.</summary>
    public List<LayoutFile> Files { get; } = [];

    public OrderedDictionary<UserType, TypeDeclaration> Types { get; } = [];

    public OrderedDictionary<Field, FieldDeclaration> Fields { get; } = [];

    public NameLookup Names { get; }

    public TypeInference Inference { get; }

    public FixedSizes Sizes { get; }

    public ILayoutExpander Messages { get; }
}

internal sealed class LayoutFile(YamlMap document, bool isBuiltIn)
{
    public YamlMap Document { get; } = document;

    public bool IsBuiltIn { get; } = isBuiltIn;

    public List<LayoutFile> Imports { get; } = [];

    /// <summary>Set when the file's types are declared.</summary>
    public UserType? Root { get; set; }
}

/// <summary>What <c>meta</c> says for a type and those declared inside it.</summary>
internal sealed record Defaults
{
    public Endian? Endian { get; init; }

    public bool HasCalculatedEndian { get; init; }

    public Endian BitEndian { get; init; } = Primitives.Endian.Big;

    public YamlScalar? Encoding { get; init; }

    public bool AllowsOpaqueTypes { get; init; }
}

internal sealed record TypeDeclaration(UserType Type, YamlMap Keys, Defaults Defaults, LayoutFile File);

/// <summary>
/// A resolved <c>type</c> key, or one case of a switch: a built-in type, a user type, or (neither) bytes.
/// </summary>
internal sealed record TypeUse(YamlNode Written, Primitive? Primitive = null, UserType? User = null)
{
    public IReadOnlyList<Syntax> Arguments { get; init; } = [];

    /// <summary>The key of the case.</summary>
    public YamlScalar? Case { get; init; }
}

internal sealed class FieldDeclaration(Field field, YamlMap keys, TypeDeclaration owner)
{
    public Field Field { get; } = field;

    public YamlMap Keys { get; } = keys;

    public TypeDeclaration Owner { get; } = owner;

    /// <summary>The map under <c>type</c>, if the field is a switch.</summary>
    public YamlMap? Switch => Keys["type"] as YamlMap;

    /// <summary>One for each case of a switch; none for a value instance.</summary>
    public List<TypeUse> Uses { get; } = [];

    public EnumType? Enum { get; set; }

    /// <summary>An instance whose <see cref="TextEncoding"/> is unknown is never read.</summary>
    public bool IsUnreadable { get; set; }

    public DataType ItemType => Field.Repeat == Repeat.None ? Field.Type : Field.Type.Item!;
}
