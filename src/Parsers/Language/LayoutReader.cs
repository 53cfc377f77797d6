using System.Security.Cryptography;
using System.Text;
using System.Text.RegularExpressions;
using Ingest.Parsers.Language.Expressions;
using Ingest.Parsers.Language.Passes;
using Ingest.Parsers.Language.Yaml;
using Ingest.Parsers.Model;

namespace Ingest.Parsers.Language;

/// <summary>Turns <c>.ksy</c> text into a checked, typed layout.</summary>
internal static partial class LayoutReader
{
    [GeneratedRegex("""^[ {]*["']?(meta|seq)["']? *:""", RegexOptions.Multiline)]
    private static partial Regex LayoutKey { get; }

    /// <summary>Reads a file, or a built-in layout by name.</summary>
    /// <exception cref="DiagnosticException">The layout is wrong.</exception>
    /// <exception cref="UsageException">There is no such layout.</exception>
    public static Layout Load(string pathOrName, IReadOnlyList<string>? importPaths = null)
    {
        if (ImportLoader.FindBuiltIn(pathOrName.ToLowerInvariant()) is { } builtIn && !IsLayoutFile(pathOrName))
        {
            return Read(builtIn, isBuiltIn: true, importPaths);
        }

        if (File.Exists(pathOrName) && ImportLanguageOf(pathOrName) is { } language)
        {
            throw new UsageException(
                $"'{pathOrName}' is not a layout, but one can be made from it: "
                    + $"ingest import {language} {pathOrName} > layout.ksy"
            );
        }

        return Path.Exists(pathOrName)
            ? Read(SourceText.Read(pathOrName, "layout"), isBuiltIn: false, importPaths)
            : throw new UsageException(
                $"The layout '{pathOrName}' is neither a file nor a built-in layout.{SuggestLayout(pathOrName)}"
            );
    }

    /// <summary>
    /// Whether a path names a file that is meant as a layout, right or wrong, unlike a log called utmp.
    /// </summary>
    public static bool IsLayoutFile(string path)
    {
        try
        {
            // A pipe or a device has no length, and must not be read twice.
            return new FileInfo(path) is { Exists: true } file
                && ((FileInfo?)file.ResolveLinkTarget(returnFinalTarget: true) ?? file).Length > 0
                && LayoutKey.IsMatch(SourceText.Read(path).Text);
        }
        catch (Exception unreadable) when (unreadable is UsageException or IOException or ArgumentException)
        {
            return false;
        }
    }

    public static Layout Parse(
        string text,
        string fileName = "layout.ksy",
        IReadOnlyList<string>? importPaths = null
    ) => Read(new SourceText(fileName, text), isBuiltIn: false, importPaths);

    /// <summary>
    /// Types an expression as if it were written in the layout's top-level type, or in <paramref name="within"/>.
    /// </summary>
    public static Expr ParseExpression(Layout layout, string text, UserType? within = null)
    {
        var source = new SourceText("--eval", text);
        var written = new YamlScalar(source, source.PositionAt(0), source.Text) { Spelling = ..source.Text.Length };
        return new ExpressionBinder(new Scope(layout.Symbols, within ?? layout.Root), written).BindAll();
    }

    private static Layout Read(SourceText source, bool isBuiltIn, IReadOnlyList<string>? importPaths)
    {
        var symbols = new Symbols();
        var (problems, types, fields) = (symbols.Problems, symbols.Types.Values, symbols.Fields.Values);

        new ImportLoader(symbols, importPaths ?? []).Load(source, isBuiltIn);
        problems.StopOnErrors();

        Visit(symbols.Files, file => GuessedText.Check(file.Document, problems));
        Visit(symbols.Files, new Declarer(symbols).Declare);
        problems.StopOnErrors();

        Visit(fields, new NameResolver(symbols).Resolve);
        problems.StopOnErrors();

        Visit(types, new FieldBinder(symbols).Bind);
        Visit(fields, new FieldBinder(symbols).Bind);
        problems.StopOnErrors();

        Visit(types, new StorageKeys(symbols).Read);
        Visit(fields, new StorageKeys(symbols).Read);
        Visit(fields, ChecksumKey.Read);
        problems.StopOnErrors();

        var top = symbols.Files[0];
        var texts = symbols.Files.Select(file => file.Document.Source.Text).Concat(symbols.Messages.ImportedTexts);
        return new Layout
        {
            Root = top.Root!,
            Types = [.. symbols.Types.Keys],
            Fingerprint = Convert.ToHexStringLower(SHA256.HashData(Encoding.UTF8.GetBytes(string.Join('\0', texts)))),
            Title = (((YamlMap)top.Document["meta"]!)["title"] as YamlScalar)?.Text.Trim(),
            Warnings = problems.InSourceOrder,
            Symbols = symbols,
        };

        void Visit<T>(IEnumerable<T> parts, Action<T> pass)
        {
            foreach (var part in parts)
            {
                problems.Try(() => pass(part));
            }
        }
    }

    private static string? ImportLanguageOf(string path) =>
        Path.GetExtension(path).ToLowerInvariant() switch
        {
            ".h" or ".hpp" or ".c" => "c",
            ".pas" or ".pp" => "pascal",
            ".cpy" or ".cbl" or ".cob" => "cobol",
            ".proto" => "proto",
            _ => null,
        };

    private static string SuggestLayout(string written) =>
        File.Exists(written + ".ksy") ? $" Did you mean '{written}.ksy'?"
        : BuiltInLayouts.Names.Contains(Path.GetFileNameWithoutExtension(written))
            ? $" Did you mean '{Path.GetFileNameWithoutExtension(written)}'?"
        : Suggestions.DidYouMean(written, BuiltInLayouts.Names) is { Length: > 0 } near ? near
        : $" Give the path of a .ksy file, or one of: {string.Join(", ", BuiltInLayouts.Names)}.";
}
