using Ingest.Parsers.Language.Yaml;
using Ingest.Parsers.Model;

namespace Ingest.Parsers.Language.Declarations;

/// <summary>A field of the model beside its keys, and what the passes have found out about them.</summary>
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

    /// <summary>An instance whose text encoding is unknown is never read.</summary>
    public bool IsUnreadable { get; set; }

    public DataType ItemType => Field.Repeat == Repeat.None ? Field.Type : Field.Type.Item!;
}
