using System.Text.RegularExpressions;
using Ingest.Formats.Importing.Syntax;
using Ingest.Parsers.Diagnostics;
using Ingest.Parsers.Language.Files;

namespace Ingest.Formats.Importing.Pascal;

/// <summary>
/// Obeys the directives of one unit: conditionals, includes, and the switches that hold at each token.
/// </summary>
internal sealed partial class PascalDirectives(
    PascalSettings initial,
    IEnumerable<string> defines,
    IncludeSearch includes
)
{
    /// <summary>Each reads the unit again from its start; later conditions that need one are undecided.</summary>
    private const int MaxLookBacks = 100;

    private readonly HashSet<string> _symbols = new(
        [.. initial.Symbols(), .. defines],
        StringComparer.OrdinalIgnoreCase
    );
    private readonly HashSet<string> _undecidedSymbols = new(StringComparer.OrdinalIgnoreCase);
    private readonly Dictionary<string, string> _macros = new(StringComparer.OrdinalIgnoreCase);
    private readonly Stack<Condition> _conditions = [];
    private readonly Stack<PascalSettings> _pushed = [];
    private PascalSettings _settings = initial;
    private int _depth;
    private int _lookBacks;

    /// <summary>
    /// A directive that is left among them stands for unknown text: an undecided conditional, or a missing include.
    /// </summary>
    public List<Token> Tokens { get; } = [];

    /// <summary>One for each of <see cref="Tokens"/>.</summary>
    public List<PascalSettings> Settings { get; } = [];

    public List<Diagnostic> Warnings { get; } = [];

    private bool IsActive => _conditions.All(condition => condition.IsActive);

    public static DiagnosticException Undecided(Token directive) =>
        directive.Error(
            $"{{${directive.Text}}} cannot be followed here, and the record may depend on it. "
                + "Name the folder of an include with -I DIR, or keep only the right branch in a copy of the source."
        );

    public void Read(SourceText source)
    {
        var tokens = PascalLexer.Read(source, _settings.IsFreePascal);
        foreach (var token in _depth == 0 ? tokens : tokens[..^1])
        {
            if (token.Kind == TokenKind.End && _conditions.TryPeek(out var open))
            {
                throw open.Start.Error("This conditional is never closed. Add an {$ENDIF}.");
            }

            if (token.Kind == TokenKind.Directive)
            {
                var parts = NameAndOperand().Match(token.Text);
                Obey(token, parts.Groups[1].Value.ToUpperInvariant(), parts.Groups[2].Value);
            }
            else if (IsActive && token.IsWord && _macros.TryGetValue(token.Text, out var body))
            {
                PascalLexer
                    .Read(new SourceText("", body))[..^1]
                    .ForEach(part => Emit(part with { Place = token.Place }));
            }
            else if (IsActive)
            {
                Emit(token);
            }
        }
    }

    private void Emit(Token token)
    {
        Tokens.Add(token);
        Settings.Add(_settings);
    }

    private void Obey(Token directive, string name, string operand)
    {
        var word = operand.Split(' ', '\t', '\n', ':')[0];
        switch (name)
        {
            case "IF" or "IFDEF" or "IFNDEF" or "IFOPT" or "ELSE" or "ELSEIF" or "ENDIF" or "IFEND":
                Branch(directive, name, name is "IFDEF" or "IFNDEF" ? word : operand);
                break;
            case var _
                when _conditions.FirstOrDefault(condition => condition.IsUndecided) is { } undecided
                    && _settings.After(directive) != _settings:
                throw Undecided(undecided.Start);
            case "DEFINE" or "UNDEF" when _conditions.Any(condition => condition.IsUndecided):
                _undecidedSymbols.Add(word);
                break;
            case var _ when !IsActive:
                break;
            case "DEFINE":
                if (_settings.IsFreePascal && operand.Split(":=", 2) is [_, var body])
                {
                    _macros[word] = body;
                }

                _symbols.Add(word);
                _undecidedSymbols.Remove(word);
                break;
            case "UNDEF":
                _macros.Remove(word);
                _symbols.Remove(word);
                _undecidedSymbols.Remove(word);
                break;
            case "I" or "INCLUDE" when operand is [not ('+' or '-' or '%'), ..]:
                Include(directive, operand.Trim('\''));
                break;
            case "MODE" when _settings.IsFreePascal:
                _symbols.Remove(_settings.ModeSymbol);
                _settings = _settings.After(directive);
                _symbols.Add(_settings.ModeSymbol);
                break;
            case "PUSH":
                _pushed.Push(_settings);
                break;
            default:
                _settings = name == "POP" && _pushed.TryPop(out var saved) ? saved : _settings.After(directive);
                break;
        }
    }

    private void Branch(Token directive, string name, string operand)
    {
        var before =
            name.StartsWith("IF") && name != "IFEND" ? new Condition(directive, false, false, false)
            : _conditions.TryPop(out var open) ? open
            : throw directive.Error($"This {{${name}}} has no {{$IF}} before it.");
        if (name is "ENDIF" or "IFEND")
        {
            return;
        }

        var holds =
            before.WasTaken || !IsActive
                ? false
                : name switch
                {
                    "ELSE" => true,
                    "IFDEF" or "IFNDEF" when _undecidedSymbols.Contains(operand) => null,
                    "IFDEF" or "IFNDEF" => _symbols.Contains(operand) == (name == "IFDEF"),
                    "IFOPT" => operand.ToUpperInvariant() is ['H', var state]
                        ? _settings.HasLongStrings == (state == '+')
                        : null,
                    _ => Evaluate(operand, new PascalScope()) ?? Evaluate(operand, DeclaredSoFar(directive)),
                };
        if (holds is null)
        {
            Emit(directive);
        }

        _conditions.Push(
            new Condition(
                before.Start,
                holds == true,
                before.WasTaken || holds != false,
                before.IsUndecided || holds is null
            )
        );
    }

    /// <summary>The unit's own constants and types, which a condition may ask about.</summary>
    private PascalScope DeclaredSoFar(Token directive)
    {
        var scope = new PascalScope();
        if (++_lookBacks <= MaxLookBacks)
        {
            new PascalUnit([.. Tokens, directive with { Kind = TokenKind.End }], [.. Settings, _settings], scope).Read(
                use: _ => { },
                isInterfaceOnly: false
            );
        }

        return scope;
    }

    private bool? Evaluate(string condition, PascalScope scope)
    {
        if (_settings.IsFreePascal)
        {
            scope.AddConstant("FPC_FULLVERSION", new PascalValue(30202));
            scope.AddConstant("FPC_VERSION", new PascalValue(3));
        }
        else
        {
            // Sources mostly ask in order to learn whether Char has two bytes, as it has from version 20 on.
            scope.AddConstant("CompilerVersion", new PascalValue(_settings.CharBytes == 2 ? 35 : 18));
            scope.AddConstant("RTLVersion", new PascalValue(_settings.CharBytes == 2 ? 35 : 18));
        }

        try
        {
            var answered = Defined()
                .Replace(condition, match => _undecidedSymbols.Contains(match.Groups[1].Value) ? "?"
                    : _symbols.Contains(match.Groups[1].Value) ? "True"
                    : "False");
            var cursor = new TokenCursor(
                PascalLexer.Read(new SourceText("", answered.Replace(".0", ""))),
                StringComparison.OrdinalIgnoreCase
            );
            var value = new PascalExpression(cursor, scope, _settings).Read();
            return cursor.IsAtEnd ? value.Number != 0 : null;
        }
        catch (DiagnosticException)
        {
            return null;
        }
    }

    private void Include(Token directive, string name)
    {
        if (includes.Find(directive.Place, looksBeside: true, name, $"{name}.inc", $"{name}.pas") is not { } included)
        {
            Warnings.Add(
                directive.Place.Warning(
                    $"'{name}' was not found. Name its folder with -I DIR if it has symbols or switches "
                        + "that the record depends on."
                )
            );
            Emit(directive);
            return;
        }

        if (++_depth > TokenCursor.MaxDepth)
        {
            throw directive.Error($"'{name}' includes itself without end.");
        }

        Read(included);
        _depth--;
    }

    [GeneratedRegex(@"^(\w*)\s*(.*)$", RegexOptions.Singleline)]
    private static partial Regex NameAndOperand();

    [GeneratedRegex(@"\bdefined\s*\(\s*(\w+)\s*\)", RegexOptions.IgnoreCase)]
    private static partial Regex Defined();

    private sealed record Condition(Token Start, bool IsActive, bool WasTaken, bool IsUndecided);
}
