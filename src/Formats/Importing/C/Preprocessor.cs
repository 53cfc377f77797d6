using Ingest.Formats.Importing.Syntax;
using Ingest.Parsers.Diagnostics;
using Ingest.Parsers.Language.Files;

namespace Ingest.Formats.Importing.C;

/// <summary>Follows includes and conditionals, expands macros, and notes where <c>#pragma pack</c> holds.</summary>
internal sealed class Preprocessor(CTarget target, IncludeSearch includes)
{
    private readonly MacroTable _macros = new();
    private readonly HashSet<string> _readOnce = [];
    private int _depth;

    public List<Token> Tokens { get; } = [];

    public PackingHistory Packing { get; } = new();

    public List<Diagnostic> Warnings { get; } = [];

    /// <summary>The headers in angle brackets that were not found, and that nothing built in stands for.</summary>
    public List<Token> SkippedHeaders { get; } = [];

    public bool IsCpp => _macros.IsDefined("__cplusplus");

    public void Read(SourceText source)
    {
        var tokens = CLexer.Read(source);
        Warnings.AddRange(CommentSplices.Find(source).Except(Warnings).ToList());
        var conditions = new Stack<Condition>();
        var text = new List<Token>();
        for (var start = 0; tokens[start].Kind != TokenKind.End; )
        {
            var end = tokens.FindIndex(start + 1, token => token.StartsLine);
            var line = tokens[start..end];
            var isActive = conditions.All(condition => condition.IsActive);
            start = end;
            if (line[0].Text != "#")
            {
                text.AddRange(isActive ? line : []);
            }
            else if (line.Count > 1 && !TryBranch(line[1], line[2..], conditions) && isActive)
            {
                // Text waits across conditionals, which may stand inside the arguments of a macro such as PACKED(...).
                Emit(text);
                Obey(line[1], line[2..]);
            }
        }

        Emit(text);
        if (conditions.TryPeek(out var open))
        {
            throw open.Start.Error($"This #{open.Start.Text} is never closed. Add an #endif.");
        }
    }

    private void Emit(List<Token> text)
    {
        var expanded = new TokenCursor(
            [.. _macros.Expand(text), new Token(TokenKind.End, "", default)],
            StringComparison.Ordinal
        );
        text.Clear();
        while (!expanded.IsAtEnd)
        {
            if (!expanded.Is("_Pragma", "__pragma") || !expanded.IsAhead(1, "("))
            {
                Tokens.Add(expanded.Take());
                continue;
            }

            var keyword = expanded.Take();
            var start = expanded.Index;
            expanded.SkipBalanced();
            var operand = expanded.Since(start + 1).SkipLast(1).ToList();
            Pragma(
                operand is [{ Kind: TokenKind.Text } quoted]
                    ? CLexer
                        .Read(new SourceText("", quoted.Text.Trim('"')))[..^1]
                        .ConvertAll(token => token with { Place = keyword.Place })
                    : operand
            );
        }
    }

    private bool TryBranch(Token directive, List<Token> operand, Stack<Condition> conditions)
    {
        if (
            directive.Text
            is not ("if" or "ifdef" or "ifndef" or "elif" or "elifdef" or "elifndef" or "else" or "endif")
        )
        {
            return false;
        }

        var before =
            directive.Text.StartsWith("if") ? new Condition(directive, false, false)
            : conditions.TryPop(out var open) ? open
            : throw directive.Error($"This #{directive.Text} has no #if before it.");
        if (directive.Text != "endif")
        {
            var isActive =
                !before.WasTaken && conditions.All(condition => condition.IsActive) && Holds(directive, operand);
            conditions.Push(new Condition(before.Start, isActive, before.WasTaken || isActive));
        }

        return true;
    }

    private bool Holds(Token directive, List<Token> operand)
    {
        if (directive.Text == "else")
        {
            return true;
        }

        if (operand.Count == 0)
        {
            throw directive.Error($"#{directive.Text} needs a condition.");
        }

        if (directive.Text.EndsWith("def"))
        {
            return _macros.IsDefined(operand[0].Text) != directive.Text.EndsWith("ndef");
        }

        // Macros may expand to 'defined', so questions are answered on both sides of the expansion.
        var tokens = Answer(_macros.Expand(Answer(operand)));
        var cursor = new TokenCursor(
            [.. tokens, new Token(TokenKind.End, "", operand[^1].Place)],
            StringComparison.Ordinal
        );
        return new CExpression(cursor, scope: null).Read() != 0;
    }

    /// <summary>Puts 1 or 0 in the place of <c>defined X</c>, <c>__has_include(X)</c> and their like.</summary>
    private List<Token> Answer(List<Token> tokens)
    {
        var answered = new List<Token>();
        for (var index = 0; index < tokens.Count; index++)
        {
            var token = tokens[index];
            var isCall = tokens.ElementAtOrDefault(index + 1)?.Text == "(";
            var end = isCall ? tokens.FindIndex(index, other => other.Text == ")") : index + 1;
            if (
                !(token.Text == "defined" || (isCall && token.Text.StartsWith("__has_")))
                || end < index + (isCall ? 3 : 1)
                || end == tokens.Count
            )
            {
                answered.Add(token);
                continue;
            }

            var operand = isCall ? tokens[(index + 2)..end] : [tokens[end]];
            var answer = token.Text switch
            {
                "defined" => _macros.IsDefined(operand[0].Text),
                "__has_include" => FindInclude(operand) is not null || operand[0].Text == "<",
                _ => token.Text == "__has_attribute" && !target.IsWindows,
            };
            answered.Add(new Token(TokenKind.Number, answer ? "1" : "0", token.Place));
            index = end;
        }

        return answered;
    }

    private void Obey(Token directive, List<Token> operand)
    {
        switch (directive.Text)
        {
            case "define" when operand is [{ IsWord: true }, ..]:
                _macros.Define(operand);
                break;
            case "undef" when operand.Count > 0:
                _macros.Undefine(operand[0].Text);
                break;
            case "include" or "import" when operand.Count > 0:
                Include(operand[0].IsWord ? [.. _macros.Expand(operand), operand[0]] : operand);
                break;
            case "pragma":
                Pragma(operand);
                break;
            case "error":
                throw directive.Error(
                    $"The header stops with #error {string.Join(' ', operand.Select(token => token.Text))}. "
                        + "Define what it asks for with -D NAME, or choose another --abi."
                );
        }
    }

    private void Include(List<Token> operand)
    {
        var name = IncludedName(operand);
        if (Packing.TryApplyWindowsHeader(name, Tokens.Count))
        {
            return;
        }

        if (FindInclude(operand) is not { } included)
        {
            var missing = $"'{name}' was not found. Name its folder with -I DIR";
            if (
                operand[0].Text != "<"
                && name.Contains("pack", StringComparison.OrdinalIgnoreCase)
                && !name.Contains("packet", StringComparison.OrdinalIgnoreCase)
            )
            {
                throw operand[0].Error($"{missing}: going by its name, it changes how structs are laid out.");
            }

            if (CPrelude.StandsFor(name))
            {
                return;
            }

            if (operand[0].Text == "<")
            {
                SkippedHeaders.Add(operand[0] with { Text = $"<{name}>" });
                return;
            }

            Warnings.Add(
                operand[0].Place.Warning($"{missing} if it has macros or packing that the record depends on.")
            );
        }
        else if (!_readOnce.Contains(Path.GetFullPath(included.Name)))
        {
            if (++_depth > TokenCursor.MaxDepth)
            {
                throw operand[0]
                    .Error($"'{name}' includes itself without end. Give it an include guard or '#pragma once'.");
            }

            Read(included);
            _depth--;
        }
    }

    private SourceText? FindInclude(List<Token> operand) =>
        includes.Find(operand[0].Place, looksBeside: operand[0].Text != "<", IncludedName(operand));

    private static string IncludedName(List<Token> operand) =>
        operand[0].Text == "<"
            ? string.Concat(operand.Skip(1).TakeWhile(token => token.Text != ">").Select(token => token.Text))
            : operand[0].Text.Trim('"');

    private void Pragma(List<Token> operand)
    {
        switch (operand)
        {
            case [{ Text: "once" } once]:
                _readOnce.Add(Path.GetFullPath(once.Place.Source.Name));
                break;
            case [{ Text: "pack" }, .. var arguments]:
                Packing.Apply(_macros.Expand(arguments), Tokens.Count);
                break;
            case [{ Text: "push_macro" }, _, var macro, ..]:
                _macros.Push(macro.Text.Trim('"'));
                break;
            case [{ Text: "pop_macro" }, _, var macro, ..]:
                _macros.Pop(macro.Text.Trim('"'));
                break;
            case [{ Text: "GCC" }, { Text: "optimize" }, ..] when operand.Find(ChangesLayout) is { } option:
                throw option.Error(
                    $"The option {option.Text} changes how structs are laid out, and is not supported. "
                        + "In a copy of the header, say the same with '#pragma pack', or with --short-enums."
                );
            case [{ Text: "scalar_storage_order" or "ms_struct" or "options" or "align" } name, ..]:
                throw name.Error(
                    $"'#pragma {name.Text}' changes how structs are laid out, and is not supported. "
                        + "Remove it from a copy of the header, and say the same with --abi, "
                        + "--endian or '#pragma pack'."
                );
        }
    }

    private static bool ChangesLayout(Token option) =>
        option.Text.Contains("pack-struct") || option.Text.Contains("short-enums");

    private sealed record Condition(Token Start, bool IsActive, bool WasTaken);
}
