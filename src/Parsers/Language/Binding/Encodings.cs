using Ingest.Parsers.Diagnostics;
using Ingest.Parsers.Text;

namespace Ingest.Parsers.Language.Binding;

internal static class Encodings
{
    /// <summary>
    /// Kaitai's compiler leaves encodings to the target language, so a valid layout may name one that is unknown here.
    /// That is an error in <c>seq</c>, which has to be read; an instance is left out, with a warning.
    /// </summary>
    public static TextEncoding Find(string name, Scope scope, Func<string, Diagnostic> error)
    {
        if (TextEncoding.Find(name) is { } encoding)
        {
            return encoding;
        }

        var remedy = Suggestions.OrList(name, TextEncoding.Names);
        if (scope.Field is not { Field.IsInstance: true } instance)
        {
            throw new DiagnosticException([error($"unknown encoding '{name}'.{remedy}")]);
        }

        instance.IsUnreadable = true;
        var problem = error($"unknown encoding '{name}', so instance '{instance.Field.Name}' is always null.{remedy}");
        scope.Context.Problems.Add(problem with { Severity = Severity.Warning });
        return TextEncoding.Utf8;
    }
}
