using System.Text.RegularExpressions;
using Ingest.Formats.Importing.Cobol.Options;
using Ingest.Formats.Importing.Syntax;
using Ingest.Parsers.Language.Files;

namespace Ingest.Formats.Importing.Cobol.Parsing;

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

            tokens.AddRange(ReadCopy(cursor, depth));
        }

        tokens.Add(cursor.Current with { Kind = TokenKind.End });
        return tokens;
    }

    /// <summary>Reads the statement after its keyword, and gives the tokens that it stands for.</summary>
    private List<Token> ReadCopy(TokenCursor cursor, int depth)
    {
        var name = cursor.Take();
        var file = name.Text.Trim('"', '\'');
        cursor.SkipTo("REPLACING", ".");
        var replacements = ReadReplacements(cursor);
        if (depth > TokenCursor.MaxDepth)
        {
            throw name.Error($"'{file}' copies itself without end.");
        }

        var files = Array.ConvertAll(Extensions, extension => file + extension);
        if (includes.Find(name.Place, looksBeside: true, files) is not { } copybook)
        {
            return [name with { Kind = TokenKind.Directive, Text = file }];
        }

        return Replace(Copied(copybook, depth + 1)[..^1], replacements);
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
        var index = 0;
        while (index < tokens.Count)
        {
            if (replacements.Find(replacement => replacement.MatchesAt(tokens, index)) is { } whole)
            {
                result.AddRange(whole.To);
                index += whole.From.Count;
                continue;
            }

            var text = tokens[index].Text;
            foreach (var replacement in replacements)
            {
                text = replacement.ApplyWithinWord(text);
            }

            result.Add(tokens[index] with { Text = text });
            index++;
        }

        return result;
    }

    /// <param name="End">LEADING or TRAILING, if it replaces that end of a word.</param>
    private sealed record Replacement(List<Token> From, List<Token> To, string? End)
    {
        /// <summary>Whether it replaces the whole tokens that start at this index.</summary>
        public bool MatchesAt(List<Token> tokens, int index) =>
            End is null && From.Select(Spelling).SequenceEqual(tokens.Skip(index).Take(From.Count).Select(Spelling));

        /// <summary>
        /// Besides the ends of words, tags such as <c>:PREFIX:</c> and <c>(PREFIX)</c> are replaced inside them.
        /// </summary>
        public string ApplyWithinWord(string word)
        {
            if (From is not [{ Text: var part }] || (End is null && part is not [':' or '(', ..]))
            {
                return word;
            }

            var escaped = Regex.Escape(part);
            var pattern = End switch
            {
                "LEADING" => $"^{escaped}",
                "TRAILING" => $"{escaped}$",
                _ => escaped,
            };
            var text = string.Concat(To.Select(token => token.Text));
            return Regex.Replace(word, pattern, _ => text, RegexOptions.IgnoreCase);
        }

        private static string Spelling(Token token) => token.Text.ToUpperInvariant();
    }
}
