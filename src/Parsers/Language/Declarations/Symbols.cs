using Ingest.Parsers.Diagnostics;
using Ingest.Parsers.Model;

namespace Ingest.Parsers.Language.Declarations;

/// <summary>What the passes share: each part of the model beside the YAML that declares it.</summary>
internal sealed class Symbols
{
    public Symbols() => Names = new NameLookup(this);

    public Problems Problems { get; } = new();

    /// <summary>The user's file, then its imports.</summary>
    public List<LayoutFile> Files { get; } = [];

    public OrderedDictionary<UserType, TypeDeclaration> Types { get; } = [];

    public OrderedDictionary<Field, FieldDeclaration> Fields { get; } = [];

    public NameLookup Names { get; }
}
