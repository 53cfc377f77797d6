using System.Text.RegularExpressions;

namespace Ingest.Formats.Importing.Ksy;

internal sealed record KsyEnumMember(Int128 Value, string Label, string? Doc);

internal sealed record KsyEnum(string Name, IReadOnlyList<KsyEnumMember> Members);

/// <summary>A layout that an importer builds, and <see cref="KsyWriter"/> prints.</summary>
internal sealed partial class KsyLayout
{
    private readonly NameScope _typeNames = new();

    public KsyLayout(string sourceFile)
    {
        var name = Names.Snake(Path.GetFileNameWithoutExtension(sourceFile));

        // The id names the schema, and these schema names belong to the ledger and to PostgreSQL.
        var isReserved = name is "ingest" || name.StartsWith("pg_");
        Root = new KsyType(_typeNames.Claim(isReserved ? $"imported_{name}" : name), doc: null);
    }

    public KsyType Root { get; }

    /// <summary>The entries of <c>meta</c> after <c>id</c>, as YAML text.</summary>
    public List<(string Key, string Yaml)> Meta { get; } = [];

    public List<KsyType> Types { get; } = [];

    public List<KsyEnum> Enums { get; } = [];

    public KsyType AddType(string name, string? doc = null)
    {
        var type = new KsyType(ClaimTypeName(name, "type"), doc);
        Types.Add(type);
        return type;
    }

    /// <summary>Labels are put in snake case. Of several with one value, the first is kept.</summary>
    public KsyEnum AddEnum(string name, IEnumerable<KsyEnumMember> members)
    {
        var labels = new NameScope();
        var distinct = members
            .DistinctBy(member => member.Value)
            .Select(member => member with { Label = labels.Claim(member.Label) });
        var added = new KsyEnum(ClaimTypeName(name, "enum"), [.. distinct]);
        Enums.Add(added);
        return added;
    }

    [GeneratedRegex(
        @"^([usf]\d+(le|be)?|b\d+(le|be)?|strz?|bytes|bool|struct|io|any|true|false|not|and|or|vlq_base128_le)$"
    )]
    private static partial Regex TakenByKaitai();

    private string ClaimTypeName(string name, string suffix)
    {
        var snake = Names.Snake(name);
        var isTaken = TakenByKaitai().IsMatch(snake) || _typeNames.Contains(snake);
        return _typeNames.Claim(isTaken ? $"{snake}_{suffix}" : snake);
    }
}
