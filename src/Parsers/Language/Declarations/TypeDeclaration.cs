using Ingest.Parsers.Language.Keys;
using Ingest.Parsers.Language.Yaml;
using Ingest.Parsers.Model;

namespace Ingest.Parsers.Language.Declarations;

/// <summary>A type of the model beside its keys.</summary>
internal sealed record TypeDeclaration(UserType Type, YamlMap Keys, Defaults Defaults, LayoutFile File);
