using System.Security.Cryptography;
using System.Text;
using Ingest.Parsers.Language.Expressions;
using Ingest.Parsers.Language.Passes;
using Ingest.Parsers.Language.Yaml;
using Ingest.Parsers.Model;

namespace Ingest.Parsers.Language;

/// <summary>Turns <c>.ksy</c> text into a checked, typed layout.</summary>
internal static class LayoutReader
{
    /// <summary>
    /// Types an expression as if it were written in the layout's top-level type, or in <paramref name="within"/>.
    /// </summary>
    public static Expr ParseExpression(Layout layout, string text, UserType? within = null)
    {
        var source = new SourceText("--eval", text);
        var written = new YamlScalar(source, source.PositionAt(0), source.Text) { Spelling = ..source.Text.Length };
        return new ExpressionBinder(new Scope(layout.Symbols, within ?? layout.Root), written).BindAll();
    }

    public static Layout Read(
        SourceText source,
        bool isBuiltIn,
        IReadOnlyList<string>? importPaths,
        ILayoutFiles files,
        Func<Problems, ILayoutExpander> createExpander
    )
    {
        var symbols = new Symbols(createExpander);
        var (problems, types, fields) = (symbols.Problems, symbols.Types.Values, symbols.Fields.Values);

        new ImportLoader(symbols, files, importPaths ?? []).Load(source, isBuiltIn);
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
}
