using Ingest.Parsers.Language.Keys;
using Ingest.Parsers.Language.Yaml;
using Ingest.Parsers.Model;

namespace Ingest.Parsers.Language.Declarations;

internal sealed record TypeDeclaration(UserType Type, YamlMap Keys, Defaults Defaults, LayoutFile File);
