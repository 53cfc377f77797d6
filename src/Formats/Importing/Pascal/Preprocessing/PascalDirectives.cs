using System.Text.RegularExpressions;
using Ingest.Formats.Importing.Pascal.Compilers;
using Ingest.Formats.Importing.Pascal.Parsing;
using Ingest.Formats.Importing.Pascal.Types;
using Ingest.Formats.Importing.Syntax;
using Ingest.Parsers.Diagnostics;
using Ingest.Parsers.Language.Files;

namespace Ingest.Formats.Importing.Pascal.Preprocessing;

/// <summary>
/// Obeys the directives of one unit: conditionals, includes, and the switches that hold at each token.
/// </summary>
internal sealed partial class PascalDirectives(
    PascalSettings initial,
    IEnumerable<string> defines,
    IncludeSearch includes
)
{
    /// <summary>How many conditions may read the unit again for its declarations. The rest are undecided.</summary>
    private const int MaxLookBacks = 100;

    private readonly PascalSymbols _symbols = new([.. initial.Symbols(), .. defines]);
    private readonly Dictionary<string, string> _macros = new(StringComparer.OrdinalIgnoreCase);
    private readonly Stack<Condition> _conditions = [];
    private readonly Stack<PascalSettings> _pushed = [];
    private PascalSettings _settings = initial;
    private int _depth;
    private int _lookBacks;

    /// <summary>The active text. A directive among it stands for <see cref="UnknownText"/>.</summary>
    public List<Token> Tokens { get; } = [];

    /// <summary>One for each of <see cref="Tokens"/>.</summary>
    public List<PascalSettings> Settings { get; } = [];

    public List<Diagnostic> Warnings { get; } = [];

    private bool IsActive => _conditions.All(condition => condition.IsActive);

    private Condition? UndecidedCondition => _conditions.FirstOrDefault(condition => condition.IsUndecided);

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
                var parts = PascalLexer.Read(new SourceText("", body));
                parts[..^1].ForEach(part => Emit(part with { Place = token.Place }));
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
        if (name is "IF" or "IFDEF" or "IFNDEF" or "IFOPT" or "ELSE" or "ELSEIF" or "ENDIF" or "IFEND")
        {
            Branch(directive, name, name is "IFDEF" or "IFNDEF" ? word : operand);
        }
        else if (UndecidedCondition is { } undecided && _settings.After(directive) != _settings)
        {
            throw UnknownText.Error(undecided.Start);
        }
        else if (UndecidedCondition is not null && name is "DEFINE" or "UNDEF")
        {
            _symbols.MarkUndecided(word);
        }
        else if (IsActive)
        {
            ObeyActive(directive, name, operand, word);
        }
    }

    /// <param name="word">The first word of the operand.</param>
    private void ObeyActive(Token directive, string name, string operand, string word)
    {
        switch (name)
        {
            case "DEFINE":
                if (_settings.IsFreePascal && operand.Split(":=", 2) is [_, var body])
                {
                    _macros[word] = body;
                }

                _symbols.Define(word);
                break;
            case "UNDEF":
                _macros.Remove(word);
                _symbols.Undefine(word);
                break;
            case "I" or "INCLUDE" when operand is [not ('+' or '-' or '%'), ..]:
                Include(directive, operand.Trim('\''));
                break;
            case "MODE" when _settings.IsFreePascal:
                var inMode = _settings.After(directive);
                _symbols.ChangeMode(_settings, inMode);
                _settings = inMode;
                break;
            case "PUSH":
                _pushed.Push(_settings);
                break;
            case "POP" when _pushed.Count > 0:
                _settings = _pushed.Pop();
                break;
            default:
                _settings = _settings.After(directive);
                break;
        }
    }

    private void Branch(Token directive, string name, string operand)
    {
        var opens = name is "IF" or "IFDEF" or "IFNDEF" or "IFOPT";
        if (!opens && _conditions.Count == 0)
        {
            throw directive.Error($"This {{${name}}} has no {{$IF}} before it.");
        }

        var before = opens ? new Condition(directive) : _conditions.Pop();
        if (name is "ENDIF" or "IFEND")
        {
            return;
        }

        var holds = before.WasTaken || !IsActive ? false : Holds(directive, name, operand);
        if (holds is null)
        {
            Emit(directive);
        }

        _conditions.Push(
            before with
            {
                IsActive = holds == true,
                WasTaken = before.WasTaken || holds != false,
                IsUndecided = before.IsUndecided || holds is null,
            }
        );
    }

    /// <summary>Null if the condition cannot be decided.</summary>
    private bool? Holds(Token directive, string name, string operand) =>
        name switch
        {
            "ELSE" => true,
            "IFDEF" => _symbols.IsDefined(operand),
            "IFNDEF" => !_symbols.IsDefined(operand),
            "IFOPT" when operand.ToUpperInvariant() is ['H', var state] => _settings.HasLongStrings == (state == '+'),
            "IFOPT" => null,
            _ => _symbols.Evaluate(operand, new PascalScope(), _settings)
                ?? _symbols.Evaluate(operand, DeclaredSoFar(directive), _settings),
        };

    /// <summary>The unit's own constants and types, which a condition may ask about.</summary>
    private PascalScope DeclaredSoFar(Token directive)
    {
        var scope = new PascalScope();
        if (_lookBacks < MaxLookBacks)
        {
            _lookBacks++;
            var end = directive with { Kind = TokenKind.End };
            var unit = new PascalUnit([.. Tokens, end], [.. Settings, _settings], scope);
            unit.Read(use: _ => { }, isInterfaceOnly: false);
        }

        return scope;
    }

    private void Include(Token directive, string name)
    {
        if (includes.Find(directive.Place, looksBeside: true, name, $"{name}.inc", $"{name}.pas") is not { } included)
        {
            Warnings.Add(
                directive.Warning(
                    $"'{name}' was not found. Name its folder with -I DIR if it has symbols or switches "
                        + "that the record depends on."
                )
            );
            Emit(directive);
            return;
        }

        if (_depth == TokenCursor.MaxDepth)
        {
            throw directive.Error($"'{name}' includes itself without end.");
        }

        _depth++;
        Read(included);
        _depth--;
    }

    [GeneratedRegex(@"^(\w*)\s*(.*)$", RegexOptions.Singleline)]
    private static partial Regex NameAndOperand();

    /// <param name="WasTaken">This branch or an earlier one is active, or may be.</param>
    private sealed record Condition(
        Token Start,
        bool IsActive = false,
        bool WasTaken = false,
        bool IsUndecided = false
    );
}
