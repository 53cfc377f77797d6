using System.Text.RegularExpressions;
using Ingest.Parsers.Diagnostics;
using Ingest.Parsers.Language.Yaml;

namespace Ingest.Configuring;

/// <summary>Fills in <c>${NAME}</c> and <c>${NAME:-default}</c> in the values of a settings file.</summary>
internal sealed partial class VariableReferences(
    IReadOnlyDictionary<string, string> variables,
    List<Exception> mistakes
)
{
    private const string Opening = "${";

    /// <summary>The variables that the values have referred to so far.</summary>
    public HashSet<string> Used { get; } = [];

    /// <summary>A reference, or <c>$${</c>, which stands for a plain <c>${</c>.</summary>
    [GeneratedRegex(@"\$\$\{|\$\{(?<name>[A-Za-z_][A-Za-z0-9_]*)(?::-(?<default>[^}]*))?\}")]
    private static partial Regex Reference { get; }

    /// <summary>Null if a variable is missing, which is then noted as a mistake.</summary>
    public string? Expand(YamlScalar scalar)
    {
        var mistakeCount = mistakes.Count;
        var text = Reference.Replace(scalar.Text, reference => ValueOf(reference, scalar.Position));
        return mistakes.Count == mistakeCount ? text : null;
    }

    private string ValueOf(Match reference, SourcePosition position)
    {
        var name = reference.Groups["name"].Value;
        if (name == "")
        {
            return Opening;
        }

        Used.Add(name);
        var value = variables.GetValueOrDefault(name, "").TrimEnd('\r', '\n');
        if (value != "")
        {
            return value;
        }

        var fallback = reference.Groups["default"];
        if (!fallback.Success)
        {
            var message = $"the variable {name} is not set. Set it, or give a default as ${{{name}:-value}}.";
            mistakes.Add(new DiagnosticException(position, message));
        }

        return fallback.Value;
    }
}
