using Ingest.Formats.Importing.Ksy;

namespace Ingest.Formats.Importing.Shapes;

internal sealed class EnumDefinition(IReadOnlyList<KsyEnumMember> members)
{
    public string? Name { get; set; }

    public IReadOnlyList<KsyEnumMember> Members { get; } = members;
}
