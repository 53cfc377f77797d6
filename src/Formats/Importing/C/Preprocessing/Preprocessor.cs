using Ingest.Formats.Importing.C.Targets;
using Ingest.Formats.Importing.Syntax;
using Ingest.Parsers.Diagnostics;
using Ingest.Parsers.Language.Files;

namespace Ingest.Formats.Importing.C.Preprocessing;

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
    public List<IncludedHeader> SkippedHeaders { get; } = [];

    public bool IsCpp => _macros.IsDefined("__cplusplus");

    public void Read(SourceText source)
    {
        var tokens = CLexer.Read(source);
        Warnings.AddRange(CommentSplices.Find(source).Except(Warnings).ToList());
        var conditionals = new Conditionals(_macros, target, includes);
        var text = new List<Token>();
        foreach (var line in LinesOf(tokens))
        {
            switch (line)
            {
                case [{ Text: "#" }, var directive, .. var operand] when Conditionals.IsConditional(directive):
                    // Text waits across these, as they may stand inside the arguments of a macro such as PACKED(...).
                    conditionals.Obey(directive, operand);
                    break;
                case [{ Text: "#" }, var directive, .. var operand] when conditionals.IsActive:
                    Emit(text);
                    Obey(directive, operand);
                    break;
                case [{ Text: not "#" }, ..] when conditionals.IsActive:
                    text.AddRange(line);
                    break;
            }
        }

        Emit(text);
        conditionals.ExpectAllClosed();
    }

    private static IEnumerable<List<Token>> LinesOf(List<Token> tokens)
    {
        var start = 0;
        while (tokens[start].Kind != TokenKind.End)
        {
            var end = tokens.FindIndex(start + 1, token => token.StartsLine);
            yield return tokens[start..end];
            start = end;
        }
    }

    private List<Token> Expand(List<Token> tokens) => new MacroExpander(_macros).Expand(tokens);

    /// <summary>Moves the waiting text to <see cref="Tokens"/>, with its macros expanded.</summary>
    private void Emit(List<Token> text)
    {
        var end = new Token(TokenKind.End, "", Place: default);
        var expanded = new TokenCursor([.. Expand(text), end], StringComparison.Ordinal);
        text.Clear();
        while (!expanded.IsAtEnd)
        {
            if (expanded.Is("_Pragma", "__pragma") && expanded.IsAhead(1, "("))
            {
                Pragma(ReadPragmaOperator(expanded));
            }
            else
            {
                Tokens.Add(expanded.Take());
            }
        }
    }

    /// <summary>The tokens inside <c>_Pragma("...")</c> or <c>__pragma(...)</c>.</summary>
    private static List<Token> ReadPragmaOperator(TokenCursor cursor)
    {
        var keyword = cursor.Take();
        var start = cursor.Index;
        cursor.SkipBalanced();
        var operand = cursor.Since(start + 1).SkipLast(1).ToList();
        if (operand is not [{ Kind: TokenKind.Text } quoted])
        {
            return operand;
        }

        var tokens = CLexer.Read(new SourceText("", quoted.Text.Trim('"')));
        return tokens[..^1].ConvertAll(token => token with { Place = keyword.Place });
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
                // A macro may give the name. If it expands to nothing, its own name is reported as missing.
                Include(IncludedHeader.Of(operand[0].IsWord ? [.. Expand(operand), operand[0]] : operand));
                break;
            case "pragma":
                Pragma(operand);
                break;
            case "error":
                var message = string.Join(' ', operand.Select(token => token.Text));
                throw directive.Error(
                    $"The header stops with #error {message}. "
                        + "Define what it asks for with -D NAME, or choose another --abi."
                );
        }
    }

    private void Include(IncludedHeader header)
    {
        if (Packing.TryApplyWindowsHeader(header.Name, Tokens.Count))
        {
            return;
        }

        if (header.Find(includes) is not { } included)
        {
            NoteMissing(header);
            return;
        }

        if (_readOnce.Contains(Path.GetFullPath(included.Name)))
        {
            return;
        }

        if (_depth == TokenCursor.MaxDepth)
        {
            throw header.Place.Error(
                $"'{header.Name}' includes itself without end. Give it an include guard or '#pragma once'."
            );
        }

        _depth++;
        Read(included);
        _depth--;
    }

    private void NoteMissing(IncludedHeader header)
    {
        if (SystemHeaders.IsBuiltIn(header.Name))
        {
            return;
        }

        if (header.IsInAngles)
        {
            SkippedHeaders.Add(header);
            return;
        }

        var missing = $"'{header.Name}' was not found. Name its folder with -I DIR";
        if (header.MayPack)
        {
            throw header.Place.Error($"{missing}: going by its name, it changes how structs are laid out.");
        }

        Warnings.Add(header.Place.Warning($"{missing} if it has macros or packing that the record depends on."));
    }

    private void Pragma(List<Token> operand)
    {
        switch (operand)
        {
            case [{ Text: "once" } once]:
                _readOnce.Add(Path.GetFullPath(once.Place.Source.Name));
                break;
            case [{ Text: "pack" }, .. var arguments]:
                Packing.Apply(Expand(arguments), Tokens.Count);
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
}
