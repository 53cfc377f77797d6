using Ingest.Formats.Importing.C.Types;
using Ingest.Formats.Importing.Shapes;
using Ingest.Formats.Importing.Syntax;
using Ingest.Parsers.Diagnostics;

namespace Ingest.Formats.Importing.C.Parsing;

/// <summary>
/// A declaration that could not be read. Its error is shown if the chosen struct needs a name that it seems to define.
/// </summary>
internal sealed class UnreadDeclaration(List<Token> tokens, DiagnosticException error)
{
    private readonly int _open = tokens.FindIndex(token => token.Text == "{");
    private readonly int _keyword = tokens.FindIndex(token => token.Text is "struct" or "union" or "enum" or "class");

    /// <summary>It has the body of a struct, a union or an enum.</summary>
    public bool HasBody => _keyword >= 0 && _open > _keyword;

    public void AddTo(CNames names)
    {
        if (!HasBody)
        {
            names.AddUnread(PlainName() ?? "", error);
            return;
        }

        var type = TypeOfBody(names);
        type.Shape = new Unmappable(error);
        foreach (var name in NamesOfBody().Where(name => !IsBlamed(name)))
        {
            names.AddUnread(name, error);
            if (!type.Names.Contains(name))
            {
                type.Names.Add(name);
            }
        }
    }

    private static string? LastWord(IEnumerable<Token> among) => among.LastOrDefault(token => token.IsWord)?.Text;

    /// <summary>The name of a typedef or a constant.</summary>
    private string? PlainName()
    {
        var definesName = tokens.Exists(token => token.Text is "typedef" or "const" or "constexpr" or "using");
        return definesName ? LastWord(tokens.TakeWhile(token => token.Text is not ("[" or "=" or "{"))) : null;
    }

    private CType TypeOfBody(CNames names)
    {
        if (names.Records.FindLast(record => ReferenceEquals(record.Body, tokens[_open])) is { } known)
        {
            return known;
        }

        var type = new CType(new Unmappable(error)) { Body = tokens[_open] };
        if (tokens[_keyword].Text != "enum")
        {
            names.Records.Add(type);
        }

        return type;
    }

    /// <summary>The typedef names after the body, then the tag.</summary>
    private List<string> NamesOfBody()
    {
        var names = new List<string>();
        if (tokens.Exists(token => token.Text == "typedef"))
        {
            var close = Math.Max(tokens.FindLastIndex(token => token.Text == "}"), _open);
            names.AddRange(tokens[close..].Where(token => token.IsWord).Select(token => token.Text));
        }

        if (LastWord(tokens[(_keyword + 1).._open].TakeWhile(token => token.Text != ":")) is { } tag)
        {
            names.Add(tag);
        }

        return names;
    }

    /// <summary>The word that the error is about is an undefined macro, and not a name of the type.</summary>
    private bool IsBlamed(string word) => error.Diagnostics[0].Message.StartsWith($"'{word}' is not defined");
}
