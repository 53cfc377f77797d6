using Ingest.Formats.Importing.C.Targets;
using Ingest.Formats.Importing.Syntax;

namespace Ingest.Formats.Importing.C.Preprocessing;

/// <summary>Follows the <c>#if</c> directives of one file, and knows whether the current line counts.</summary>
internal sealed class Conditionals(MacroTable macros, CTarget target, IncludeSearch includes)
{
    private readonly Stack<Condition> _open = [];

    public bool IsActive => _open.All(condition => condition.IsActive);

    public static bool IsConditional(Token directive) =>
        directive.Text is "if" or "ifdef" or "ifndef" or "elif" or "elifdef" or "elifndef" or "else" or "endif";

    public void Obey(Token directive, List<Token> operand)
    {
        var opens = directive.Text.StartsWith("if");
        if (!opens && _open.Count == 0)
        {
            throw directive.Error($"This #{directive.Text} has no #if before it.");
        }

        var before = opens ? new Condition(directive, IsActive: false, WasTaken: false) : _open.Pop();
        if (directive.Text != "endif")
        {
            var isActive = !before.WasTaken && IsActive && Holds(directive, operand);
            _open.Push(new Condition(before.Start, isActive, before.WasTaken || isActive));
        }
    }

    public void ExpectAllClosed()
    {
        if (_open.TryPeek(out var open))
        {
            throw open.Start.Error($"This #{open.Start.Text} is never closed. Add an #endif.");
        }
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
            return macros.IsDefined(operand[0].Text) != directive.Text.EndsWith("ndef");
        }

        // Macros may expand to 'defined', so queries are answered both before and after the expansion.
        var expanded = new MacroExpander(macros).Expand(AnswerQueries(operand));
        var end = new Token(TokenKind.End, "", operand[^1].Place);
        var cursor = new TokenCursor([.. AnswerQueries(expanded), end], StringComparison.Ordinal);
        return new ConditionExpression(cursor).Read() != 0;
    }

    /// <summary>Puts 1 or 0 in the place of <c>defined X</c>, <c>__has_include(X)</c> and their like.</summary>
    private List<Token> AnswerQueries(List<Token> tokens)
    {
        var answered = new List<Token>();
        for (var index = 0; index < tokens.Count; index++)
        {
            var token = tokens[index];
            var isCall = tokens.ElementAtOrDefault(index + 1)?.Text == "(";
            var isQuery = token.Text == "defined" || (isCall && token.Text.StartsWith("__has_"));
            var end = isCall ? tokens.FindIndex(index, other => other.Text == ")") : index + 1;
            var hasOperand = isCall ? end > index + 2 : end < tokens.Count;
            if (!isQuery || !hasOperand)
            {
                answered.Add(token);
                continue;
            }

            var operand = isCall ? tokens[(index + 2)..end] : [tokens[end]];
            answered.Add(new Token(TokenKind.Number, Answer(token.Text, operand) ? "1" : "0", token.Place));
            index = end;
        }

        return answered;
    }

    private bool Answer(string query, List<Token> operand) =>
        query switch
        {
            "defined" => macros.IsDefined(operand[0].Text),
            "__has_include" => Exists(IncludedHeader.Of(operand)),
            "__has_attribute" => !target.IsWindows,
            _ => false,
        };

    /// <summary>The target is taken to have any system header, even if this machine does not.</summary>
    private bool Exists(IncludedHeader header) => header.Find(includes) is not null || header.IsInAngles;

    /// <param name="WasTaken">This branch or an earlier one is active.</param>
    private sealed record Condition(Token Start, bool IsActive, bool WasTaken);
}
