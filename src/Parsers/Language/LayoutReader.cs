using System.Security.Cryptography;
using System.Text;
using Ingest.Parsers.Analysis;
using Ingest.Parsers.Diagnostics;
using Ingest.Parsers.Language.Binding;
using Ingest.Parsers.Language.Declarations;
using Ingest.Parsers.Language.Files;
using Ingest.Parsers.Language.Passes;
using Ingest.Parsers.Language.Yaml;
using Ingest.Parsers.Model;

namespace Ingest.Parsers.Language;

/// <summary>Turns <c>.ksy</c> text into a checked, typed layout, in passes.</summary>
internal sealed class LayoutReader
{
    private readonly Symbols _symbols = new();
    private readonly LayoutOptions _options;
    private readonly Expansion _expansion;
    private readonly BindingContext _binding;

    private LayoutReader(LayoutOptions options)
    {
        _options = options;
        _expansion = new Expansion(options.Files, _symbols.Problems);
        _binding = new BindingContext(_symbols);
    }

    /// <exception cref="DiagnosticException">The layout is wrong. It has all the mistakes of one pass.</exception>
    public static Layout Read(SourceText source, LayoutOptions? options = null)
    {
        var reader = new LayoutReader(options ?? new LayoutOptions());
        reader.RunPasses(source);
        return reader.ToLayout();
    }

    private void RunPasses(SourceText source)
    {
        var problems = _symbols.Problems;
        var types = _symbols.Types.Values;
        var fields = _symbols.Fields.Values;

        new ImportLoader(_symbols, _options, _expansion).Load(source);
        problems.StopOnErrors();

        Visit(_symbols.Files, file => GuessedText.Check(file.Document, problems));
        Visit(_symbols.Files, new Declarer(_symbols).Declare);
        if (_options.Expander is null)
        {
            Visit(types, type => RefuseProtobuf(type.Keys));
            Visit(fields, field => RefuseProtobuf(field.Keys));
        }

        problems.StopOnErrors();

        Visit(fields, new NameResolver(_symbols).Resolve);
        problems.StopOnErrors();

        var binder = new FieldBinder(_binding, _expansion);
        Visit(types, binder.Bind);
        Visit(fields, binder.Bind);
        problems.StopOnErrors();

        var storageKeys = new StorageKeys(problems);
        Visit(types, storageKeys.Read);
        Visit(fields, storageKeys.Read);
        Visit(fields, new ChecksumKey(_binding).Read);
        Visit(fields, new PayloadKey(_binding).Read);
        Visit(types, new StateKeys(_binding).Bind);
        problems.StopOnErrors();

        Visit(_symbols.Types.Keys.Where(type => type.State is not null), TraceState);
        problems.StopOnErrors();
    }

    private void TraceState(UserType top)
    {
        try
        {
            StateFlow.Trace(top, _symbols.Types.Keys);
        }
        catch (DiagnosticException misuse)
        {
            throw new DiagnosticException([.. misuse.Diagnostics.Select(WithSourceLine)]);
        }

        top.State!.RulesHash = StateRules.Hash(top, _symbols);
    }

    private Diagnostic WithSourceLine(Diagnostic problem)
    {
        var sources = _symbols.Files.Select(file => file.Document.Source);
        var source = sources.FirstOrDefault(each => each.Name == problem.Position.File);
        return source?.Error(problem.Range, problem.Message) ?? problem;
    }

    private void Visit<T>(IEnumerable<T> parts, Action<T> pass)
    {
        foreach (var part in parts)
        {
            _symbols.Problems.Try(() => pass(part));
        }
    }

    private static void RefuseProtobuf(YamlMap keys)
    {
        if (keys.Find("-protobuf") is { } entry)
        {
            throw entry.Key.Failure("'-protobuf' is not supported here. Read this layout through Ingest.Formats.");
        }
    }

    private Layout ToLayout()
    {
        var top = _symbols.Files[0];
        var meta = (YamlMap)top.Document["meta"]!;
        return new Layout
        {
            Root = top.Root!,
            Types = [.. _symbols.Types.Keys],
            Fingerprint = Fingerprint(),
            Title = (meta["title"] as YamlScalar)?.Text.Trim(),
            Warnings = _symbols.Problems.InSourceOrder,
            Expressions = _binding,
        };
    }

    private string Fingerprint()
    {
        var texts = _symbols.Files.Select(file => file.Document.Source.Text).Concat(_expansion.ImportedTexts);
        var joined = Encoding.UTF8.GetBytes(string.Join('\0', texts));
        return Convert.ToHexStringLower(SHA256.HashData(joined));
    }
}
