namespace Ingest.Formats.Importing.Syntax;

/// <summary>Walks a list of tokens whose last one is of kind <see cref="TokenKind.End"/>.</summary>
internal sealed class TokenCursor(IReadOnlyList<Token> tokens, StringComparison comparison)
{
    /// <summary>
    /// How deep types, expressions, macros and includes may nest, far below what would overflow the stack.
    /// </summary>
    public const int MaxDepth = 100;

    private int _depth;

    public int Index { get; set; }

    public Token Current => Peek(0);

    public Token Previous => Peek(-1);

    public bool IsAtEnd => Current.Kind == TokenKind.End;

    public Token Peek(int ahead) => Index + ahead < 0 ? tokens[^1] : tokens[Math.Min(Index + ahead, tokens.Count - 1)];

    public Token Take()
    {
        var token = Current;
        if (!IsAtEnd)
        {
            Index++;
        }

        return token;
    }

    public bool Is(params ReadOnlySpan<string> texts) => IsAhead(0, texts);

    public bool IsAhead(int ahead, params ReadOnlySpan<string> texts)
    {
        var token = Peek(ahead);
        foreach (var text in texts)
        {
            if (token.Kind is TokenKind.Word or TokenKind.Symbol && token.Text.Equals(text, comparison))
            {
                return true;
            }
        }

        return false;
    }

    /// <summary>Takes the token if it is one of these.</summary>
    public bool Accept(params ReadOnlySpan<string> texts)
    {
        if (!Is(texts))
        {
            return false;
        }

        Index++;
        return true;
    }

    public Token Expect(string text) =>
        Is(text) ? Take() : throw Current.Error($"Expected '{text}' here, but found {Current}.");

    public Token ExpectWord(string what) =>
        Current.IsWord ? Take() : throw Current.Error($"Expected {what} here, but found {Current}.");

    /// <summary>Skips one token or, at an opening bracket, everything up to its partner.</summary>
    public void SkipBalanced()
    {
        var open = 0;
        do
        {
            if (Is("(", "[", "{"))
            {
                open++;
            }
            else if (Is(")", "]", "}"))
            {
                open--;
            }

            Take();
        } while (open > 0 && !IsAtEnd);
    }

    /// <summary>Skips tokens, and whole brackets, until it stands on one of these.</summary>
    public void SkipTo(params ReadOnlySpan<string> texts)
    {
        while (!IsAtEnd && !Is(texts))
        {
            SkipBalanced();
        }
    }

    /// <summary>Looks ahead by reading, and then goes back to where it was.</summary>
    public T LookAhead<T>(Func<T> read)
    {
        var start = Index;
        var result = read();
        Index = start;
        return result;
    }

    /// <summary>The tokens that have been passed since that index.</summary>
    public List<Token> Since(int start) => [.. Enumerable.Range(start - Index, Index - start).Select(Peek)];

    /// <summary>
    /// The comments on the declaration that began at <paramref name="start"/> and has just been read.
    /// </summary>
    public string? CommentsSince(int start)
    {
        var inner = Index - 2 >= start ? Peek(-2).CommentAfter : null;
        return TokenCollector.Join(tokens[start].CommentBefore, TokenCollector.Join(inner, Previous.CommentAfter));
    }

    /// <inheritdoc cref="Nested{T}"/>
    public void Nested(Action read) =>
        Nested(() =>
        {
            read();
            return true;
        });

    /// <summary>Runs a step of recursive descent, within <see cref="MaxDepth"/>.</summary>
    public T Nested<T>(Func<T> read)
    {
        if (_depth == MaxDepth)
        {
            throw Current.Error(
                $"This nests more than {MaxDepth} levels deep. Give the inner parts names of their own."
            );
        }

        _depth++;
        try
        {
            return read();
        }
        finally
        {
            _depth--;
        }
    }
}
