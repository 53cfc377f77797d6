using Ingest.Formats.Importing.Syntax;
using Ingest.Parsers.Diagnostics;

namespace Ingest.Formats.Importing.C.Preprocessing;

/// <summary>The ceiling that <c>#pragma pack</c> puts on alignment, at each token of a preprocessed header.</summary>
internal sealed class PackingHistory
{
    private readonly List<(int TokenIndex, int? Ceiling)> _changes = [(TokenIndex: 0, Ceiling: null)];
    private readonly Stack<(string? Label, int? Ceiling)> _pushed = [];

    public int? At(int tokenIndex) => _changes.FindLast(change => change.TokenIndex <= tokenIndex).Ceiling;

    /// <param name="arguments">What follows <c>#pragma pack</c>, with macros expanded.</param>
    public void Apply(List<Token> arguments, int tokenIndex)
    {
        var words = arguments.FindAll(token => token.IsWord);
        var number = arguments.Find(token => token.Kind == TokenKind.Number);
        var ceiling = number is null ? null : CeilingOf(number);
        var label = words.ElementAtOrDefault(1);
        switch (words.FirstOrDefault()?.Text)
        {
            case null:
                _changes.Add((tokenIndex, ceiling));
                return;
            case "push" when number is null && label is not null && label.Text.Contains("PACK"):
                throw UnknownMacro(label);
            case "push":
                _pushed.Push((label?.Text, _changes[^1].Ceiling));
                break;
            case "pop":
                Pop(label?.Text, tokenIndex);
                break;
            case not "show":
                throw UnknownMacro(words[0]);
        }

        if (number is not null)
        {
            _changes.Add((tokenIndex, ceiling));
        }
    }

    /// <summary>The Windows SDK packs by including <c>pshpack1.h</c> and its like.</summary>
    public bool TryApplyWindowsHeader(string name, int tokenIndex)
    {
        switch (name.ToLowerInvariant())
        {
            case "pshpack1.h" or "pshpack2.h" or "pshpack4.h" or "pshpack8.h":
                _pushed.Push((Label: null, _changes[^1].Ceiling));
                _changes.Add((tokenIndex, name["pshpack".Length] - '0'));
                return true;
            case "poppack.h":
                Pop(label: null, tokenIndex);
                return true;
            default:
                return false;
        }
    }

    private static int? CeilingOf(Token number) =>
        number.Text switch
        {
            "0" => null,
            "1" or "2" or "4" or "8" or "16" => int.Parse(number.Text),
            _ => throw number.Error($"'#pragma pack' takes 1, 2, 4, 8 or 16, not {number.Text}."),
        };

    private static DiagnosticException UnknownMacro(Token name) =>
        name.Error($"'{name.Text}' is not defined, so the packing is unknown. Define it with -D {name.Text}=BYTES.");

    private void Pop(string? label, int tokenIndex)
    {
        while (_pushed.TryPop(out var entry))
        {
            _changes.Add((tokenIndex, entry.Ceiling));
            if (label is null || label == entry.Label)
            {
                return;
            }
        }
    }
}
