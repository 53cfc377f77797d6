using System.Collections.Immutable;
using Ingest.Formats.Importing.Syntax;

namespace Ingest.Formats.Importing.C;

/// <summary>
/// The macros that are defined at a point in a header, and their expansion by the rules of the C standard.
/// </summary>
internal sealed class MacroTable
{
    /// <summary>For the text between two directives. It ends macros that double at every level.</summary>
    private const int MaxExpandedTokens = 300_000;

    private readonly Dictionary<string, Macro> _macros = [];
    private readonly List<(string Name, Macro? Macro)> _pushed = [];
    private int _expandedTokens;

    public bool IsDefined(string name) => _macros.ContainsKey(name);

    public void Undefine(string name) => _macros.Remove(name);

    public void Push(string name) => _pushed.Add((name, _macros.GetValueOrDefault(name)));

    public void Pop(string name)
    {
        var index = _pushed.FindLastIndex(saved => saved.Name == name);
        if (index < 0)
        {
            return;
        }

        Undefine(name);
        if (_pushed[index].Macro is { } macro)
        {
            _macros[name] = macro;
        }

        _pushed.RemoveAt(index);
    }

    /// <param name="line">What follows <c>#define</c>.</param>
    public void Define(List<Token> line)
    {
        if (line is not [_, { Text: "(", FollowsSpace: false }, ..])
        {
            _macros[line[0].Text] = new Macro(null, false, Uncommented(line[1..]));
            return;
        }

        var close = line.FindIndex(token => token.Text == ")");
        if (close < 0)
        {
            throw line[1].Error($"The parameters of macro '{line[0].Text}' are never closed. Add a ')'.");
        }

        var parameters = line[2..close].Where(token => token.IsWord).Select(token => token.Text).ToList();
        var isVariadic = line[close - 1].Text == "...";
        if (isVariadic && !line[close - 2].IsWord)
        {
            parameters.Add("__VA_ARGS__");
        }

        _macros[line[0].Text] = new Macro(parameters, isVariadic, Uncommented(line[(close + 1)..]));
    }

    public List<Token> Expand(IEnumerable<Token> tokens)
    {
        _expandedTokens = 0;
        return [.. Expand([.. tokens.Select(token => new Piece(token, []))], 0).Select(piece => piece.Token)];
    }

    private static List<Token> Uncommented(List<Token> body) =>
        body.ConvertAll(token => token with { CommentBefore = null, CommentAfter = null });

    private List<Piece> Expand(List<Piece> input, int depth)
    {
        var output = new List<Piece>();
        var pending = new Stack<Piece>(Enumerable.Reverse(input));
        while (pending.TryPop(out var piece))
        {
            var name = piece.Token;
            if (
                !name.IsWord
                || piece.Hidden.Contains(name.Text)
                || !_macros.TryGetValue(name.Text, out var macro)
                || (macro.Parameters is not null && !(pending.TryPeek(out var next) && next.Token.Text == "("))
            )
            {
                output.Add(piece);
                continue;
            }

            var (arguments, last) = macro.Parameters is null ? ([], piece) : TakeArguments(pending, macro, name);
            var hidden = (piece.Hidden == last.Hidden ? piece.Hidden : piece.Hidden.Intersect(last.Hidden)).Add(
                name.Text
            );
            var body = Substitute(macro, arguments, name, depth);
            if ((_expandedTokens += body.Count + 1) > MaxExpandedTokens || depth > TokenCursor.MaxDepth)
            {
                throw name.Error(
                    $"Macro '{name.Text}' expands without bounds. "
                        + "Simplify it, or import a copy of the header without it."
                );
            }

            KeepComments(body, pending, name, last.Token);
            for (var index = body.Count - 1; index >= 0; index--)
            {
                pending.Push(
                    body[index] with
                    {
                        Hidden = body[index].Hidden.IsEmpty ? hidden : body[index].Hidden.Union(hidden),
                    }
                );
            }
        }

        return output;
    }

    private static void KeepComments(List<Piece> body, Stack<Piece> pending, Token first, Token last)
    {
        if (body.Count > 0)
        {
            body[0] = body[0] with
            {
                Token = body[0].Token with { CommentBefore = first.CommentBefore ?? body[0].Token.CommentBefore },
            };
            body[^1] = body[^1] with
            {
                Token = body[^1].Token with { CommentAfter = last.CommentAfter ?? body[^1].Token.CommentAfter },
            };
        }
        else if (first.CommentBefore is not null && pending.TryPop(out var next))
        {
            pending.Push(
                next with
                {
                    Token = next.Token with { CommentBefore = next.Token.CommentBefore ?? first.CommentBefore },
                }
            );
        }
    }

    private static (List<List<Piece>> Arguments, Piece Close) TakeArguments(
        Stack<Piece> pending,
        Macro macro,
        Token name
    )
    {
        List<List<Piece>> arguments =
        [
            [],
        ];
        pending.Pop();
        for (var open = 1; pending.TryPop(out var piece); )
        {
            open += piece.Token.Text switch
            {
                "(" => 1,
                ")" => -1,
                _ => 0,
            };
            if (open == 0)
            {
                return (arguments, piece);
            }

            if (
                open == 1
                && piece.Token.Text == ","
                && !(macro.IsVariadic && arguments.Count == macro.Parameters!.Count)
            )
            {
                arguments.Add([]);
            }
            else
            {
                arguments[^1].Add(piece);
            }
        }

        throw name.Error(
            $"The arguments of macro '{name.Text}' do not end before the next #define, #include or #pragma, "
                + "or the end of the file. Add the ')', or move the directive out of them."
        );
    }

    /// <summary>The macro's own tokens take the place of its use, which is where a user looks for a mistake.</summary>
    private List<Piece> Substitute(Macro macro, List<List<Piece>> arguments, Token use, int depth)
    {
        var result = new List<Piece>();
        var leftIsEmpty = true;
        for (var index = 0; index < macro.Body.Count; index++)
        {
            var isPasted = index > 0 && macro.Body[index - 1].Text == "##";
            var token = macro.Body[index];
            if (token.Text == "##")
            {
                continue;
            }

            List<Piece> pieces;
            if (token.Text == "#" && index + 1 < macro.Body.Count && ArgumentFor(macro.Body[index + 1]) is { } quoted)
            {
                pieces =
                [
                    new Piece(
                        new Token(
                            TokenKind.Text,
                            $"\"{string.Join(' ', quoted.Select(piece => piece.Token.Text))}\"",
                            use.Place
                        ),
                        []
                    ),
                ];
                index++;
            }
            else if (ArgumentFor(token) is { } argument)
            {
                pieces =
                    isPasted || macro.Body.ElementAtOrDefault(index + 1)?.Text == "##"
                        ? argument
                        : Expand(argument, depth + 1);
            }
            else
            {
                pieces = [new Piece(token with { Place = use.Place }, [])];
            }

            var joins = isPasted && !leftIsEmpty && pieces.Count > 0 && result[^1].Token.Text != ",";
            if (joins)
            {
                var text = result[^1].Token.Text + pieces[0].Token.Text;
                result[^1] = new Piece(new Token(CLexer.KindOf(text), text, use.Place), []);
            }

            result.AddRange(pieces.Skip(joins ? 1 : 0));
            leftIsEmpty = pieces.Count == 0 && (!isPasted || leftIsEmpty);
        }

        return result;

        List<Piece>? ArgumentFor(Token token) =>
            macro.Parameters?.IndexOf(token.Text) is >= 0 and var position
                ? arguments.ElementAtOrDefault(position) ?? []
                : null;
    }

    /// <param name="Parameters">Null for a macro without parentheses.</param>
    private sealed record Macro(List<string>? Parameters, bool IsVariadic, List<Token> Body);

    /// <param name="Hidden">The macros that this token came out of, which it must not expand again.</param>
    private readonly record struct Piece(Token Token, ImmutableHashSet<string> Hidden);
}
