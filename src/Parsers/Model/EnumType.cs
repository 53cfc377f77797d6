namespace Ingest.Parsers.Model;

internal sealed class EnumType(string name, IReadOnlyDictionary<Int128, string> labels)
{
    public string Name { get; } = name;

    public IReadOnlyDictionary<Int128, string> Labels { get; } = labels;

    public override string ToString() => Name;
}
