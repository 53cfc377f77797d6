using Ingest.Formats.Importing.Syntax;

namespace Ingest.Formats.Importing.Proto;

/// <summary>
/// What protobuf-net does not keep of .proto files: comments, and the presence that an edition's features state. Both
/// are found by full name, with the package and a leading dot, as descriptors name types.
/// </summary>
internal sealed class ProtoDeclarations
{
    private readonly Dictionary<string, string?> _comments = [];
    private readonly Dictionary<string, Presence> _presences = [];

    public string? CommentOn(string fullName) => _comments.GetValueOrDefault(fullName);

    /// <summary>What the features say of a field: its own, or else its file's.</summary>
    public Presence? PresenceOf(string fullName) => _presences.TryGetValue(fullName, out var stated) ? stated : null;

    public void Read(List<Token> tokens)
    {
        var file = new FileReader(new TokenCursor(tokens, StringComparison.Ordinal));
        file.ReadAll();

        // The package and the file's options hold for all of it, wherever they stand.
        foreach (var (name, comment, own) in file.Declared)
        {
            _comments[file.Package + name] = comment;
            if ((own ?? file.Presence) is { } presence)
            {
                _presences[file.Package + name] = presence;
            }
        }
    }

    private sealed class FileReader(TokenCursor cursor)
    {
        private readonly Stack<string> _scopes = new([""]);

        public string Package { get; private set; } = "";

        public Presence? Presence { get; private set; }

        public List<(string Name, string? Comment, Presence? Presence)> Declared { get; } = [];

        private bool IsAtTop => _scopes.Count == 1;

        /// <summary>A brace starts a body, unless it follows '=' and so holds a value.</summary>
        private bool IsAtEndOfStatement => cursor.Is(";", "}") || (cursor.Is("{") && !cursor.IsAhead(-1, "="));

        public void ReadAll()
        {
            while (!cursor.IsAtEnd)
            {
                ReadStatement();
            }
        }

        private static string? DeclaredName(List<string> words)
        {
            var equals = words.IndexOf("=");
            return words switch
            {
                [.., "message" or "enum", var declared] => declared,
                ["option", ..] => null,
                _ => equals > 0 ? words[equals - 1] : null,
            };
        }

        private static void CheckImport(Token path)
        {
            if (path.Text.Contains("..") || Path.IsPathRooted(path.Text.Trim('"', '\'')))
            {
                throw path.Error(
                    "An import cannot start with '/' or hold '..'. Write its path from a folder that -I DIR names."
                );
            }
        }

        private void ReadStatement()
        {
            var start = cursor.Index;
            while (!cursor.IsAtEnd && !IsAtEndOfStatement)
            {
                cursor.SkipBalanced();
            }

            var statement = cursor.Since(start);
            var words = statement.ConvertAll(token => token.Text);
            var end = cursor.Take();
            var scope = _scopes.Peek();
            if (DeclaredName(words) is { } name)
            {
                scope += $".{name}";
                Declared.Add((scope, cursor.CommentsSince(start), StatedPresence.In(statement)));
            }
            else if (words is ["option", ..])
            {
                ReadOption(statement);
            }

            if (words is ["import", .., _])
            {
                CheckImport(statement[^1]);
            }

            if (words is ["package", .. var parts] && IsAtTop)
            {
                Package = "." + string.Concat(parts);
            }
            else if (end.Text == "{")
            {
                _scopes.Push(scope);
            }
            else if (end.Text == "}" && !IsAtTop)
            {
                _scopes.Pop();
            }
        }

        private void ReadOption(List<Token> statement)
        {
            const string Misplaced =
                "field_presence can be set for a file or for a field, and not here. Move it to the fields.";
            if (StatedPresence.In(statement) is { } stated)
            {
                Presence = IsAtTop ? stated : throw statement[0].Error(Misplaced);
            }
        }
    }
}
