using Google.Protobuf.Reflection;
using Ingest.Formats.Importing.Common;
using Ingest.Formats.Importing.Syntax;
using Ingest.Parsers.Diagnostics;
using Ingest.Parsers.Language.Files;
using ProtoBuf.Reflection;

namespace Ingest.Formats.Importing.Proto;

/// <summary>
/// A .proto file with its imports, parsed by protobuf-net, with its errors as diagnostics.
/// </summary>
internal sealed class ProtoFiles : IFileSystem
{
    // protobuf-net's numbers for the errors that matter only if the chosen message is touched by them.
    private const int TypeNotFound = 2;
    private const int ImportNotFound = 4;
    private const int OptionNotFound = 7;

    /// <summary>The library goes on after a mistake, and most of what it then finds follows from that one.</summary>
    private const int MaxErrors = 5;

    private const int MaxOctalDigits = 22;

    private readonly FileDescriptorSet _set = new();
    private readonly List<SourceText> _sources = [];
    private readonly SourceReader _reader;
    private readonly Error[] _errors;

    /// <exception cref="DiagnosticException">A file breaks the grammar.</exception>
    public ProtoFiles(SourceText source, ImportOptions options)
    {
        _reader = options.Sources;

        _set.FileSystem = this;
        foreach (var folder in ImportFolders(source.Name, options))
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
            .Select(error => Describe(error))
            .ToList();
        if (fatal.Count > 0)
        {
            throw new DiagnosticException(fatal);
        }
    }

    /// <summary>The imported file comes first.</summary>
    public IReadOnlyList<FileDescriptorProto> Files => _set.Files;

    public ProtoDeclarations Declarations { get; } = new();

    /// <summary>The error for a type that is not defined, with the missing imports that may be its cause.</summary>
    public DiagnosticException UnknownType(string name)
    {
        const string Remedy = "the folder that its import starts from with -I DIR.";
        var main = _sources[0];
        var known = Array.Find(_errors, error => error.ErrorNumber == TypeNotFound && error.Text == name);
        var unknownType = known is null
            ? main.Error(main.PositionAt(0), $"The type '{name}' is not defined. Name {Remedy}")
            : Describe(known, $" Define it, or name {Remedy}");
        var missingImports = _errors
            .Where(error => error.ErrorNumber == ImportNotFound)
            .Select(error => Describe(error) with { Severity = Severity.Warning });
        return new DiagnosticException([unknownType, .. missingImports]);
    }

    bool IFileSystem.Exists(string path) => _reader.Files.HasFile(path);

    TextReader IFileSystem.OpenText(string path) => Open(_reader.Read(path, "imported file"));

    private static IEnumerable<string> ImportFolders(string path, ImportOptions options)
    {
        yield return Path.GetDirectoryName(path) is { Length: > 0 } given ? given : ".";
        foreach (var included in options.IncludeFolders)
        {
            yield return included;
        }

        // Imports are written from the root of a project, which is some folder above the file.
        var own = Path.GetDirectoryName(Path.GetFullPath(path));
        for (var above = Path.GetDirectoryName(own); above is not null; above = Path.GetDirectoryName(above))
        {
            yield return above;
        }
    }

    private Diagnostic Describe(Error error, string remedy = "")
    {
        var ending = Path.DirectorySeparatorChar + error.File;
        var source = _sources.Find(known => Path.GetFullPath(known.Name).EndsWith(ending, StringComparison.Ordinal))
            ?? _sources[0];
        var start = new SourcePosition(source.Name, Math.Max(error.LineNumber, 1), Math.Max(error.ColumnNumber, 1));
        var end = start with { Column = start.Column + (error.Text?.Length ?? 0) };
        var problem = char.ToUpperInvariant(error.Message[0]) + error.Message[1..];
        return source.Error(new TextRange(start, end), $"{problem}.{remedy}");
    }

    private StringReader Open(SourceText source)
    {
        _sources.Add(source);
        var tokens = CLexer.Read(source, splicesLines: false);
        RefuseDeepNesting(tokens);
        Declarations.Read(tokens);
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
        foreach (var token in tokens.Where(token => IsOctal(token.Text)))
        {
            var inDecimal = Convert.ToUInt64(token.Text, fromBase: 8).ToString();
            inDecimal.PadRight(token.Text.Length).CopyTo(characters.AsSpan(token.Place.Index));
        }

        return new string(characters);
    }

    private static bool IsOctal(string word) =>
        word is ['0', _, ..] && word.Length <= MaxOctalDigits && !word.AsSpan().ContainsAnyExceptInRange('0', '7');
}
