using Ingest.Formats.Importing.Syntax;

namespace Ingest.Formats.Importing.C.Preprocessing;

/// <param name="Parameters">Null for a macro without parentheses.</param>
internal sealed record Macro(List<string>? Parameters, bool IsVariadic, List<Token> Body);
