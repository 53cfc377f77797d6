using Ingest.Parsers.Language.Yaml;
using Ingest.Parsers.Model;

namespace Ingest.Parsers.Language.Declarations;

/// <summary>The user's layout, or one that it imports.</summary>
internal sealed class LayoutFile(YamlMap document)
{
    public YamlMap Document { get; } = document;

    public List<LayoutFile> Imports { get; } = [];

    /// <summary>Set when the file's types are declared.</summary>
    public UserType? Root { get; set; }
}
