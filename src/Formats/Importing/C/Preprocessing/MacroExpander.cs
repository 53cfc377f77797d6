using System.Collections.Immutable;
using Ingest.Formats.Importing.Syntax;

namespace Ingest.Formats.Importing.C.Preprocessing;

/// <summary>Expands macros by the rules of the C standard.</summary>
internal sealed class MacroExpander(MacroTable macros)
{
    /// <summary>For the text between two directives. It stops macros that double at every level.</summary>
    private const int MaxExpandedTokens = 300_000;

    private int _expandedTokens;

    public List<Token> Expand(List<Token> tokens)
    {
        _expandedTokens = 0;
        var pieces = tokens.ConvertAll(token => new Piece(token));
        return Expand(pieces, depth: 0).ConvertAll(piece => piece.Token);
    }

    private List<Piece> Expand(List<Piece> input, int depth)
    {
        var output = new List<Piece>();
        var pending = new Stack<Piece>(Enumerable.Reverse(input));
        while (pending.TryPop(out var piece))
        {
            if (MacroUsedBy(piece, pending) is { } macro)
            {
                Replace(piece, macro, pending, depth);
            }
            else
            {
                output.Add(piece);
            }
        }

        return output;
    }

    /// <summary>A macro with parameters is used only where a '(' follows its name.</summary>
    private Macro? MacroUsedBy(Piece piece, Stack<Piece> pending)
    {
        if (!piece.Token.IsWord || piece.Hidden.Contains(piece.Token.Text))
        {
            return null;
        }

        var macro = macros.Find(piece.Token.Text);
        var isCall = pending.TryPeek(out var next) && next.Token.Text == "(";
        return macro?.Parameters is null || isCall ? macro : null;
    }

    /// <summary>Takes the macro's arguments from the pending tokens, and puts its body there to be read next.</summary>
    private void Replace(Piece use, Macro macro, Stack<Piece> pending, int depth)
    {
        var name = use.Token;
        var last = use;
        var arguments = macro.Parameters is null ? [] : TakeArguments(pending, macro, name, out last);
        var body = Substitute(new Call(macro, arguments, name.Place), depth);
        _expandedTokens += body.Count + 1;
        if (_expandedTokens > MaxExpandedTokens || depth > TokenCursor.MaxDepth)
        {
            throw name.Error(
                $"Macro '{name.Text}' expands without bounds. Simplify it, or import a copy of the header without it."
            );
        }

        KeepComments(body, pending, name, last.Token);
        var inherited = use.Hidden == last.Hidden ? use.Hidden : use.Hidden.Intersect(last.Hidden);
        var hidden = inherited.Add(name.Text);
        foreach (var piece in Enumerable.Reverse(body))
        {
            pending.Push(piece with { Hidden = piece.Hidden.IsEmpty ? hidden : piece.Hidden.Union(hidden) });
        }
    }

    private static void KeepComments(List<Piece> body, Stack<Piece> pending, Token first, Token last)
    {
        if (body.Count > 0)
        {
            body[0] = body[0].WithCommentBefore(first.CommentBefore ?? body[0].Token.CommentBefore);
            body[^1] = body[^1].WithCommentAfter(last.CommentAfter ?? body[^1].Token.CommentAfter);
        }
        else if (first.CommentBefore is not null && pending.TryPop(out var next))
        {
            pending.Push(next.WithCommentBefore(next.Token.CommentBefore ?? first.CommentBefore));
        }
    }

    private static List<List<Piece>> TakeArguments(Stack<Piece> pending, Macro macro, Token name, out Piece close)
    {
        var arguments = new List<List<Piece>> { new() };
        var open = 1;
        pending.Pop();
        while (pending.TryPop(out var piece))
        {
            open += piece.Token.Text switch
            {
                "(" => 1,
                ")" => -1,
                _ => 0,
            };
            if (open == 0)
            {
                close = piece;
                return arguments;
            }

            var takesTheRest = macro.IsVariadic && arguments.Count == macro.Parameters!.Count;
            if (open == 1 && piece.Token.Text == "," && !takesTheRest)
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

    private List<Piece> Substitute(Call call, int depth)
    {
        var body = call.Macro.Body;
        var result = new List<Piece>();
        var leftIsEmpty = true;
        for (var index = 0; index < body.Count; index++)
        {
            if (body[index].Text == "##")
            {
                continue;
            }

            var isPasted = index > 0 && body[index - 1].Text == "##";
            var next = body.ElementAtOrDefault(index + 1);
            List<Piece> pieces;
            if (body[index].Text == "#" && call.ArgumentFor(next) is { } quoted)
            {
                pieces = [Stringified(quoted, call.Place)];
                index++;
            }
            else if (call.ArgumentFor(body[index]) is { } argument)
            {
                pieces = isPasted || next?.Text == "##" ? argument : Expand(argument, depth + 1);
            }
            else
            {
                pieces = [new Piece(body[index] with { Place = call.Place })];
            }

            var joins = isPasted && !leftIsEmpty && pieces.Count > 0 && result[^1].Token.Text != ",";
            if (joins)
            {
                result[^1] = Pasted(result[^1], pieces[0], call.Place);
            }

            result.AddRange(pieces.Skip(joins ? 1 : 0));
            leftIsEmpty = pieces.Count == 0 && (!isPasted || leftIsEmpty);
        }

        return result;
    }

    private static Piece Stringified(List<Piece> argument, Place place)
    {
        var text = string.Join(' ', argument.Select(piece => piece.Token.Text));
        return new Piece(new Token(TokenKind.Text, $"\"{text}\"", place));
    }

    private static Piece Pasted(Piece left, Piece right, Place place)
    {
        var text = left.Token.Text + right.Token.Text;
        return new Piece(new Token(CLexer.KindOf(text), text, place));
    }

    /// <param name="Place">Where the macro is used. Its tokens get this place, as a user looks there first.</param>
    private sealed record Call(Macro Macro, List<List<Piece>> Arguments, Place Place)
    {
        /// <summary>Null unless the token is a parameter.</summary>
        public List<Piece>? ArgumentFor(Token? token)
        {
            if (token is null || Macro.Parameters is null)
            {
                return null;
            }

            var position = Macro.Parameters.IndexOf(token.Text);
            return position < 0 ? null : Arguments.ElementAtOrDefault(position) ?? [];
        }
    }

    /// <param name="Hidden">The macros that this token came out of, which it must not expand again.</param>
    private readonly record struct Piece(Token Token, ImmutableHashSet<string> Hidden)
    {
        public Piece(Token token)
            : this(token, []) { }

        public Piece WithCommentBefore(string? comment) => this with { Token = Token with { CommentBefore = comment } };

        public Piece WithCommentAfter(string? comment) => this with { Token = Token with { CommentAfter = comment } };
    }
}
