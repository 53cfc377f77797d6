using Ingest.Formats.Importing.Syntax;
using Ingest.Parsers.Diagnostics;

namespace Ingest.Formats.Importing.Pascal.Parsing;

/// <summary>
/// A directive that is left among the tokens stands for unknown text: an undecided conditional, or a missing include.
/// </summary>
internal static class UnknownText
{
    public static DiagnosticException Error(Token directive) =>
        directive.Error(
            $"{{${directive.Text}}} cannot be followed here, and the record may depend on it. "
                + "Name the folder of an include with -I DIR, or keep only the right branch in a copy of the source."
        );
}
