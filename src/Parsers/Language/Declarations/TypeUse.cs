using Ingest.Parsers.Language.Expressions;
using Ingest.Parsers.Language.Keys;
using Ingest.Parsers.Language.Yaml;
using Ingest.Parsers.Model;

namespace Ingest.Parsers.Language.Declarations;

/// <summary>
/// A resolved <c>type</c> key, or one case of a switch: a built-in type, a user type, or (neither) bytes.
/// </summary>
internal sealed record TypeUse(YamlNode Written, Primitive? Primitive = null, UserType? User = null)
{
    public IReadOnlyList<Syntax> Arguments { get; init; } = [];

    /// <summary>The key of the case.</summary>
    public YamlScalar? Case { get; init; }

    public DataType Type => User is not null ? DataType.Of(User) : Primitive?.Type ?? DataType.Bytes;
}
