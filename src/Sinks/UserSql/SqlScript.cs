using System.Text.RegularExpressions;

namespace Ingest.Sinks.UserSql;

internal enum StatementKind
{
    Ordinary,

    /// <summary>CREATE FUNCTION or PROCEDURE, whose body may have bare semicolons.</summary>
    Routine,
    Begin,

    /// <summary>COMMIT, END or PREPARE TRANSACTION.</summary>
    Commit,
    Rollback,
    RollbackToSavepoint,
}

/// <param name="Chains">AND CHAIN: a new transaction starts as this one ends.</param>
internal sealed record Statement(string Text, StatementKind Kind, bool Chains);

/// <summary>Cuts SQL into statements where the server would.</summary>
internal static partial class SqlScript
{
    /// <summary>Enough to tell the kind, as in ROLLBACK TRANSACTION AND NO CHAIN.</summary>
    private const int LeadingWords = 5;

    /// <param name="backslashEscapes"><c>standard_conforming_strings</c> is off.</param>
    public static List<Statement> Split(string sql, bool backslashEscapes)
    {
        List<Statement> statements = [];
        var current = new Progress(start: 0);
        var at = 0;
        while (at < sql.Length)
        {
            var afterBlank = SkipBlank(sql, at);
            if (afterBlank > at)
            {
                at = afterBlank;
                continue;
            }

            var end = SkipToken(sql, at, backslashEscapes);
            if (sql[at] == ';' && !current.IsNested)
            {
                current.AddTo(statements, sql, at);
                current = new Progress(end);
            }
            else
            {
                current.See(sql.AsSpan(at..end));
            }

            at = end;
        }

        current.AddTo(statements, sql, sql.Length);
        return statements;
    }

    /// <summary>Steps over a space or a comment. A comment that never ends is left for the server to refuse.</summary>
    private static int SkipBlank(string sql, int at)
    {
        var rest = sql.AsSpan(at);
        if (rest.StartsWith("--"))
        {
            var length = rest.IndexOfAny('\n', '\r');
            return length >= 0 ? at + length : sql.Length;
        }

        if (rest.StartsWith("/*"))
        {
            return FindCommentEnd(sql, at) ?? at;
        }

        return rest[0] is ' ' or (>= '\t' and <= '\r') ? at + 1 : at;
    }

    private static int? FindCommentEnd(string sql, int at)
    {
        var depth = 0;
        foreach (var mark in CommentMark().EnumerateMatches(sql, at))
        {
            depth += sql[mark.Index] == '/' ? 1 : -1;
            if (depth == 0)
            {
                return mark.Index + mark.Length;
            }
        }

        return null;
    }

    private static int SkipToken(string sql, int at, bool backslashEscapes)
    {
        switch (sql.AsSpan(at))
        {
            case ['/', '*', ..]:
                return sql.Length;
            case ['e' or 'E', '\'', ..]:
                return SkipQuoted(sql, at + 1, hasEscapes: true);
            case ['\'' or '"', ..]:
                return SkipQuoted(sql, at, hasEscapes: backslashEscapes && sql[at] == '\'');
            case ['$', ..] when DollarQuote().Match(sql, at) is { Success: true } tag:
                var closing = sql.IndexOf(tag.Value, at + tag.Length, StringComparison.Ordinal);
                return closing < 0 ? sql.Length : closing + tag.Length;
            default:
                return at + Math.Max(Word().Match(sql, at).Length, 1);
        }
    }

    private static int SkipQuoted(string sql, int opening, bool hasEscapes)
    {
        var quote = sql[opening];
        for (var at = opening + 1; at < sql.Length; at++)
        {
            var isDoubled = sql[at] == quote && at + 1 < sql.Length && sql[at + 1] == quote;
            if (isDoubled || (hasEscapes && sql[at] == '\\'))
            {
                at++;
            }
            else if (sql[at] == quote)
            {
                return at + 1;
            }
        }

        return sql.Length;
    }

    [GeneratedRegex(@"/\*|\*/")]
    private static partial Regex CommentMark();

    [GeneratedRegex(@"\G\$([A-Za-z_\u0080-\uffff][A-Za-z0-9_\u0080-\uffff]*)?\$")]
    private static partial Regex DollarQuote();

    [GeneratedRegex(@"\G[A-Za-z_\u0080-\uffff][A-Za-z0-9_$\u0080-\uffff]*")]
    private static partial Regex Word();

    /// <summary>What has been seen of one statement.</summary>
    private sealed class Progress(int start)
    {
        private const int LongestKeyword = 16;

        private readonly List<string> _words = [];
        private string _previous = "";
        private int _parentheses;
        private bool _isInBody;

        public bool IsNested => _parentheses > 0 || _isInBody;

        private StatementKind Kind =>
            _words switch
            {
                ["begin", ..] or ["start", "transaction", ..] => StatementKind.Begin,
                ["commit" or "rollback", "prepared", ..] => StatementKind.Ordinary,
                ["commit" or "end", ..] or ["prepare", "transaction", not ("as" or "("), ..] => StatementKind.Commit,
                ["rollback", ..] when _words.Contains("to") => StatementKind.RollbackToSavepoint,
                ["rollback" or "abort", ..] => StatementKind.Rollback,
                ["create", "function" or "procedure", ..] => StatementKind.Routine,
                ["create", "or", "replace", "function" or "procedure", ..] => StatementKind.Routine,
                _ => StatementKind.Ordinary,
            };

        public void See(ReadOnlySpan<char> token)
        {
            var word = token.Length <= LongestKeyword ? token.ToString().ToLowerInvariant() : "";
            if (_words.Count < LeadingWords)
            {
                _words.Add(word);
            }

            switch (_previous, word)
            {
                case (_, "("):
                    _parentheses++;
                    break;
                case (_, ")"):
                    _parentheses--;
                    break;
                case ("begin", "atomic") when _parentheses == 0 && Kind == StatementKind.Routine:
                    _isInBody = true;
                    break;

                // The END of a CASE never stands where a statement would start.
                case (";" or "atomic", "end"):
                    _isInBody = false;
                    break;
            }

            _previous = word;
        }

        public void AddTo(List<Statement> statements, string sql, int end)
        {
            if (_words.Count > 0)
            {
                var text = sql[start..end].Trim(' ', '\t', '\r', '\n');
                statements.Add(new Statement(text, Kind, Chains: _words is [.., "and", "chain"]));
            }
        }
    }
}
