using System.Text.RegularExpressions;
using Ingest.Formats.Importing.Syntax;
using Ingest.Parsers.Language.Files;

namespace Ingest.Formats.Importing.Cobol;

/// <summary>
/// Puts the copybooks that <c>COPY</c> statements name in their place, and then obeys <c>REPLACE</c>.
/// </summary>
internal sealed class CopyStatements(IncludeSearch includes, SourceForm? form)
{
    private static readonly string[] Extensions = ["", ".cpy", ".cbl", ".cob", ".copy"];

    /// <summary>
    /// A statement whose copybook is missing stays, as a token of kind <see cref="TokenKind.Directive"/>.
    /// </summary>
    public List<Token> Read(SourceText source)
    {
        var cursor = new TokenCursor(Copied(source, depth: 0), StringComparison.OrdinalIgnoreCase);
        var tokens = new List<Token>();
        List<Replacement> replacements = [];
        while (true)
        {
            var start = cursor.Index;
            while (!cursor.IsAtEnd && !(cursor.Is("REPLACE") && cursor.IsAhead(1, "==", "LEADING", "TRAILING", "OFF")))
            {
                cursor.Take();
            }

            tokens.AddRange(Replace(cursor.Since(start), replacements));
            if (!cursor.Accept("REPLACE"))
            {
                return [.. tokens, cursor.Current];
            }

            replacements = cursor.Accept("OFF") ? [] : ReadReplacements(cursor);
        }
    }

    private List<Token> Copied(SourceText source, int depth)
    {
        var cursor = new TokenCursor(CobolLexer.Read(source, form), StringComparison.OrdinalIgnoreCase);
        var tokens = new List<Token>();
        while (!cursor.IsAtEnd && !(cursor.Is("PROCEDURE") && cursor.IsAhead(1, "DIVISION")))
        {
            if (!cursor.Accept("COPY"))
            {
                tokens.Add(cursor.Take());
                continue;
            }

            var name = cursor.Take();
            var file = name.Text.Trim('"', '\'');
            cursor.SkipTo("REPLACING", ".");
            var replacements = ReadReplacements(cursor);
            if (depth > TokenCursor.MaxDepth)
            {
                throw name.Error($"'{file}' copies itself without end.");
            }

            tokens.AddRange(
                includes.Find(name.Place, looksBeside: true, [.. Extensions.Select(extension => file + extension)])
                    is { } copied
                    ? Replace(Copied(copied, depth + 1)[..^1], replacements)
                    : [name with { Kind = TokenKind.Directive, Text = file }]
            );
        }

        tokens.Add(cursor.Current with { Kind = TokenKind.End });
        return tokens;
    }

    private static List<Replacement> ReadReplacements(TokenCursor cursor)
    {
        var replacements = new List<Replacement>();
        cursor.Accept("REPLACING");
        while (!cursor.Accept(".") && !cursor.IsAtEnd)
        {
            var end = cursor.Accept("LEADING", "TRAILING") ? cursor.Previous.Text.ToUpperInvariant() : null;
            var from = ReadOperand(cursor);
            cursor.Expect("BY");
            replacements.Add(new Replacement(from, ReadOperand(cursor), end));
        }

        return replacements.FindAll(replacement => replacement.From.Count > 0);
    }

    private static List<Token> ReadOperand(TokenCursor cursor)
    {
        if (!cursor.Accept("=="))
        {
            return [cursor.Take()];
        }

        var start = cursor.Index;
        cursor.SkipTo("==");
        var operand = cursor.Since(start);
        cursor.Expect("==");
        return operand;
    }

    private static List<Token> Replace(List<Token> tokens, List<Replacement> replacements)
    {
        var result = new List<Token>();
        for (var index = 0; index < tokens.Count; )
        {
            var token = tokens[index];
            var whole = replacements.Find(replacement =>
                replacement.End is null
                && replacement
                    .From.Select(Spelling)
                    .SequenceEqual(tokens.Skip(index).Take(replacement.From.Count).Select(Spelling))
            );
            result.AddRange(
                whole?.To
                    ??
                    [
                        token with
                        {
                            Text = replacements.Aggregate(token.Text, (text, replacement) =>
                                replacement.ApplyWithinWord(text)
                            ),
                        },
                    ]
            );
            index += whole?.From.Count ?? 1;
        }

        return result;

        static string Spelling(Token token) => token.Text.ToUpperInvariant();
    }

    /// <param name="End">LEADING or TRAILING, if it replaces that end of a word.</param>
    private sealed record Replacement(List<Token> From, List<Token> To, string? End)
    {
        /// <summary>
        /// Besides the ends of words, tags such as <c>:PREFIX:</c> and <c>(PREFIX)</c> are replaced inside them.
        /// </summary>
        public string ApplyWithinWord(string word)
        {
            if (From is not [{ Text: var part }] || (End is null && part is not [':' or '(', ..]))
            {
                return word;
            }

            var pattern = $"{(End == "LEADING" ? "^" : "")}{Regex.Escape(part)}{(End == "TRAILING" ? "$" : "")}";
            return Regex.Replace(
                word,
                pattern,
                _ => string.Concat(To.Select(token => token.Text)),
                RegexOptions.IgnoreCase
            );
        }
    }
}
