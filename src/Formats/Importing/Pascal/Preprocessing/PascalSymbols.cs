using System.Text.RegularExpressions;
using Ingest.Formats.Importing.Pascal.Compilers;
using Ingest.Formats.Importing.Pascal.Parsing;
using Ingest.Formats.Importing.Pascal.Types;
using Ingest.Formats.Importing.Syntax;
using Ingest.Parsers.Diagnostics;
using Ingest.Parsers.Language.Files;

namespace Ingest.Formats.Importing.Pascal.Preprocessing;

/// <summary>The conditional symbols that are defined at a point in a unit, and the conditions that test them.</summary>
internal sealed partial class PascalSymbols(IEnumerable<string> initial)
{
    private readonly HashSet<string> _defined = new(initial, StringComparer.OrdinalIgnoreCase);
    private readonly HashSet<string> _undecided = new(StringComparer.OrdinalIgnoreCase);

    /// <summary>Null if an undecided conditional may have changed the symbol.</summary>
    public bool? IsDefined(string symbol) => _undecided.Contains(symbol) ? null : _defined.Contains(symbol);

    public void Define(string symbol)
    {
        _defined.Add(symbol);
        _undecided.Remove(symbol);
    }

    public void Undefine(string symbol)
    {
        _defined.Remove(symbol);
        _undecided.Remove(symbol);
    }

    public void MarkUndecided(string symbol) => _undecided.Add(symbol);

    public void ChangeMode(PascalSettings from, PascalSettings to)
    {
        _defined.Remove(from.ModeSymbol);
        _defined.Add(to.ModeSymbol);
    }

    /// <summary>The value of the condition of an <c>{$IF}</c>; null if it cannot be decided.</summary>
    public bool? Evaluate(string condition, PascalScope scope, PascalSettings settings)
    {
        AddVersions(scope, settings);
        try
        {
            // Versions are written as 20.0, and only whole numbers can be evaluated.
            var answered = DefinedCall().Replace(condition, AnswerTo).Replace(".0", "");
            var tokens = PascalLexer.Read(new SourceText("", answered));
            var cursor = new TokenCursor(tokens, StringComparison.OrdinalIgnoreCase);
            var value = new PascalExpression(cursor, scope, settings).Read();
            return cursor.IsAtEnd ? value.Number != 0 : null;
        }
        catch (DiagnosticException)
        {
            return null;
        }
    }

    /// <summary>A '?' is no expression, so it leaves the whole condition undecided.</summary>
    private string AnswerTo(Match call) => IsDefined(call.Groups[1].Value)?.ToString() ?? "?";

    private static void AddVersions(PascalScope scope, PascalSettings settings)
    {
        if (settings.IsFreePascal)
        {
            scope.AddConstant("FPC_FULLVERSION", new PascalValue(30202));
            scope.AddConstant("FPC_VERSION", new PascalValue(3));
            return;
        }

        // Sources mostly ask in order to learn whether Char has two bytes, as it has from version 20 on.
        var version = new PascalValue(settings.CharBytes == 2 ? 35 : 18);
        scope.AddConstant("CompilerVersion", version);
        scope.AddConstant("RTLVersion", version);
    }

    [GeneratedRegex(@"\bdefined\s*\(\s*(\w+)\s*\)", RegexOptions.IgnoreCase)]
    private static partial Regex DefinedCall();
}
