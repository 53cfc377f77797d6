using Google.Protobuf.Reflection;
using Ingest.Formats.Importing.Common;
using Ingest.Formats.Importing.Syntax;
using Ingest.Parsers.Diagnostics;
using Ingest.Parsers.Language.Files;
using ProtoBuf.Reflection;

namespace Ingest.Formats.Importing.Proto;

/// <summary>
/// A parsed .proto file with its imports. protobuf-net reads the grammar; it keeps no comments and misses some
/// features, so those are gathered here.
/// </summary>
internal sealed class ProtoFiles : IFileSystem
{
    // protobuf-net's numbers for the errors that matter only if the chosen message is touched by them.
    private const int TypeNotFound = 2;
    private const int ImportNotFound = 4;
    private const int OptionNotFound = 7;

    /// <summary>The library goes on after a mistake, and most of what it then finds follows from that one.</summary>
    private const int MaxErrors = 5;

    private readonly FileDescriptorSet _set = new();
    private readonly List<SourceText> _sources = [];
    private readonly Dictionary<string, string?> _comments = [];
    private readonly Dictionary<string, Presence> _presences = [];
    private readonly SourceReader _reader;
    private readonly Error[] _errors;

    /// <exception cref="DiagnosticException">A file breaks the grammar.</exception>
    public ProtoFiles(SourceText source, ImportOptions options)
    {
        _reader = options.Sources;

        // Imports are written from the root of a project, which is some folder above the file.
        var folder = Path.GetDirectoryName(Path.GetFullPath(source.Name));
        _set.FileSystem = this;
        _set.AddImportPath(Path.GetDirectoryName(source.Name) is { Length: > 0 } given ? given : ".");
        options.IncludeFolders.ToList().ForEach(_set.AddImportPath);
        while ((folder = Path.GetDirectoryName(folder)) is not null)
        {
            _set.AddImportPath(folder);
        }

        _set.Add(Path.GetFileName(source.Name), includeInOutput: true, Open(source));
        _set.Process();
        _errors = [.. _set.GetErrors().Where(error => error.IsError)];
        var fatal = _errors
            .Where(error => error.ErrorNumber is not (TypeNotFound or ImportNotFound or OptionNotFound))
            .DistinctBy(error => (error.File, error.LineNumber))
            .Take(MaxErrors)
            .Select(error => Describe(error, Severity.Error, ""))
            .ToList();
        if (fatal.Count > 0)
        {
            throw new DiagnosticException(fatal);
        }
    }

    /// <summary>The imported file comes first.</summary>
    public IReadOnlyList<FileDescriptorProto> Files => _set.Files;

    /// <param name="fullName">With its package and a leading dot, as descriptors name types.</param>
    public string? CommentOn(string fullName) => _comments.GetValueOrDefault(fullName);

    /// <summary>What an edition's features say of a field: its own, or else its file's.</summary>
    /// <param name="fullName">Of the field, as for <see cref="CommentOn"/>.</param>
    public Presence? PresenceOf(string fullName) => _presences.TryGetValue(fullName, out var stated) ? stated : null;

    public DiagnosticException UnknownType(string name) =>
        new([
            _errors.FirstOrDefault(error => error.ErrorNumber == TypeNotFound && error.Text == name) is { } unknown
                ? Describe(
                    unknown,
                    Severity.Error,
                    " Define it, or name the folder that its import starts from with -I DIR."
                )
                : _sources[0]
                    .Error(
                        _sources[0].PositionAt(0),
                        $"The type '{name}' is not defined. Name the folder that its import starts from with -I DIR."
                    ),
            .. _errors
                .Where(error => error.ErrorNumber == ImportNotFound)
                .Select(error => Describe(error, Severity.Warning, "")),
        ]);

    bool IFileSystem.Exists(string path) => _reader.Files.HasFile(path);

    TextReader IFileSystem.OpenText(string path) => Open(_reader.Read(path, "imported file"));

    private Diagnostic Describe(Error error, Severity severity, string remedy)
    {
        var source = _sources.Find(known =>
            Path.GetFullPath(known.Name)
                .EndsWith($"{Path.DirectorySeparatorChar}{error.File}", StringComparison.Ordinal)
        ) ?? _sources[0];
        var position = new SourcePosition(source.Name, Math.Max(error.LineNumber, 1), Math.Max(error.ColumnNumber, 1));
        return source.Error(position, $"{char.ToUpperInvariant(error.Message[0])}{error.Message[1..]}.{remedy}") with
        {
            Severity = severity,
        };
    }

    private StringReader Open(SourceText source)
    {
        _sources.Add(source);
        var tokens = CLexer.Read(source, splicesLines: false);
        RefuseDeepNesting(tokens);
        Gather(new TokenCursor(tokens, StringComparison.Ordinal));
        return new StringReader(WithoutOctal(source.Text, tokens));
    }

    /// <summary>The library's parser recurses without a limit.</summary>
    private static void RefuseDeepNesting(List<Token> tokens)
    {
        var depth = 0;
        foreach (var token in tokens.Where(token => token.Text is "{" or "}"))
        {
            depth = token.Text == "{" ? depth + 1 : Math.Max(depth - 1, 0);
            if (depth > TokenCursor.MaxDepth)
            {
                throw token.Error($"This nests more than {TokenCursor.MaxDepth} levels deep.");
            }
        }
    }

    /// <summary>
    /// The library takes 010 for ten, where protoc takes it for eight. Blanks keep every column in its place.
    /// </summary>
    private static string WithoutOctal(string text, List<Token> tokens)
    {
        var characters = text.ToCharArray();
        foreach (
            var token in tokens.Where(token =>
                token.Text is ['0', _, ..] and { Length: <= 22 }
                && !token.Text.AsSpan().ContainsAnyExceptInRange('0', '7')
            )
        )
        {
            Convert
                .ToUInt64(token.Text, 8)
                .ToString()
                .PadRight(token.Text.Length)
                .CopyTo(characters.AsSpan(token.Place.Index));
        }

        return new string(characters);
    }

    /// <summary>Reads up to the end of a statement, or the start of a body. Braces after '=' hold a value.</summary>
    private static List<Token> ReadStatement(TokenCursor cursor)
    {
        var start = cursor.Index;
        while (!cursor.IsAtEnd && !cursor.Is(";", "}") && !(cursor.Is("{") && !cursor.IsAhead(-1, "=")))
        {
            cursor.SkipBalanced();
        }

        return cursor.Since(start);
    }

    private static string? DeclaredName(List<string> words) =>
        words switch
        {
            [.., "message" or "enum", var declared] => declared,
            ["option", ..] => null,
            _ => words.IndexOf("=") is > 0 and var equals ? words[equals - 1] : null,
        };

    private void Gather(TokenCursor cursor)
    {
        // The package and the file's options hold for all of it, wherever they stand.
        var package = "";
        Presence? filePresence = null;
        var declarations = new List<(string Name, string? Comment, Presence? Presence)>();
        var scopes = new Stack<string>([""]);
        while (!cursor.IsAtEnd)
        {
            var start = cursor.Index;
            var statement = ReadStatement(cursor);
            var words = statement.ConvertAll(token => token.Text);
            var end = cursor.Take();
            var name = DeclaredName(words);
            if (name is not null)
            {
                declarations.Add(
                    ($"{scopes.Peek()}.{name}", cursor.CommentsSince(start), StatedPresence.In(statement))
                );
            }
            else if (words is ["option", ..] && StatedPresence.In(statement) is { } stated)
            {
                filePresence =
                    scopes.Count == 1
                        ? stated
                        : throw statement[0]
                            .Error(
                                "field_presence can be set for a file or for a field, and not here. "
                                    + "Move it to the fields."
                            );
            }

            if (words is ["import", .., var path] && (path.Contains("..") || Path.IsPathRooted(path.Trim('"', '\''))))
            {
                throw cursor
                    .Peek(-2)
                    .Error(
                        "An import cannot start with '/' or hold '..'. Write its path from a folder that -I DIR names."
                    );
            }

            if (words is ["package", .. var parts] && scopes.Count == 1)
            {
                package = $".{string.Concat(parts)}";
            }
            else if (end.Text == "{")
            {
                scopes.Push(name is null ? scopes.Peek() : $"{scopes.Peek()}.{name}");
            }
            else if (end.Text == "}" && scopes.Count > 1)
            {
                scopes.Pop();
            }
        }

        foreach (var (name, comment, own) in declarations)
        {
            _comments[package + name] = comment;
            if ((own ?? filePresence) is { } presence)
            {
                _presences[package + name] = presence;
            }
        }
    }
}
