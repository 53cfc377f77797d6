using Ingest.Parsers.Language.Yaml;
using Ingest.Parsers.Primitives;

namespace Ingest.Parsers.Language.Keys;

/// <summary>What <c>meta</c> says for a type and those declared inside it.</summary>
internal sealed record Defaults
{
    public Endian? Endian { get; init; }

    public bool HasCalculatedEndian { get; init; }

    public Endian BitEndian { get; init; } = Primitives.Endian.Big;

    public YamlScalar? Encoding { get; init; }

    public bool AllowsOpaqueTypes { get; init; }
}
