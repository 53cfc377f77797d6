using Ingest.Formats.Importing.Syntax;
using Ingest.Parsers.Diagnostics;

namespace Ingest.Formats.Importing.C.Parsing;

/// <summary>An undefined word may be a macro for packing or alignment, so it must not pass for a name.</summary>
internal static class UnknownMacros
{
    public static bool LooksLikeOne(string word) =>
        word.StartsWith("__")
        || (!word.Any(char.IsLower) && word.Length > 3)
        || word.Contains("packed", StringComparison.OrdinalIgnoreCase);

    /// <summary>Where a ';' was due, a word on the same line is more likely a macro than a missing ';'.</summary>
    public static bool MayBeOne(Token stray) => stray is { IsWord: true, StartsLine: false };

    public static DiagnosticException Error(Token word) =>
        word.Error(
            $"'{word.Text}' is not defined, and may change how this is laid out. "
                + "Name the folder of its header with -I DIR, "
                + $"or define it: -D {word.Text}= if it means nothing, "
                + $"-D '{word.Text}=__attribute__((packed))' if it packs."
        );
}
