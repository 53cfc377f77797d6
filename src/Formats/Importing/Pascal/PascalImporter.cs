using System.Text.RegularExpressions;
using Ingest.Formats.Importing.Common;
using Ingest.Formats.Importing.Ksy;
using Ingest.Formats.Importing.Pascal.Compilers;
using Ingest.Formats.Importing.Pascal.Parsing;
using Ingest.Formats.Importing.Pascal.Preprocessing;
using Ingest.Formats.Importing.Pascal.Types;
using Ingest.Formats.Importing.Shapes;
using Ingest.Formats.Importing.Syntax;
using Ingest.Parsers.Diagnostics;
using Ingest.Parsers.Language.Files;
using Ingest.Parsers.Primitives;

namespace Ingest.Formats.Importing.Pascal;

/// <summary>Turns the records of a Delphi, Free Pascal or Turbo Pascal source into a layout.</summary>
internal sealed partial class PascalImporter
{
    private const int MaxUnits = 200;

    private readonly ImportOptions _options;
    private readonly PascalSettings _settings;
    private readonly IncludeSearch _includes;
    private readonly PascalScope _scope = new();
    private readonly HashSet<string> _visitedUnits = new(StringComparer.OrdinalIgnoreCase);
    private readonly List<(string Name, Shape Shape, bool IsInMainFile)> _records = [];
    private readonly List<Diagnostic> _warnings = [];

    private PascalImporter(SourceText source, ImportOptions options, PascalOptions pascal)
    {
        _options = options;
        _includes = new IncludeSearch(options.IncludeFolders, options.Sources);
        var dialect = pascal.Dialect ?? (IsForFreePascal(source) ? PascalDialect.Fpc : null);
        _settings = PascalSettings.For(dialect ?? PascalDialect.Delphi, pascal.Abi) with
        {
            IsAssumed = dialect is null,
        };
    }

    /// <exception cref="DiagnosticException">The chosen record cannot be mapped safely.</exception>
    /// <exception cref="UsageException">The options do not fit the source.</exception>
    public static ImportedLayout Import(SourceText source, ImportOptions options, PascalOptions pascal)
    {
        if (pascal.Abi is Abi.Avr or Abi.Esp32 or Abi.Esp8266)
        {
            throw new UsageException("That --abi is for C. Pascal takes x86-64, i386, arm, arm64, windows or win32.");
        }

        var importer = new PascalImporter(source, options, pascal);
        importer._visitedUnits.Add(Path.GetFileNameWithoutExtension(source.Name));
        importer.ReadUnit(source, isMain: true);
        return importer.Write(source);
    }

    private ImportedLayout Write(SourceText source)
    {
        var (compiler, encoding) = _settings switch
        {
            { IsFreePascal: true } => ("Free Pascal", "UTF-8"),
            { IsTurbo: true } => ("Turbo Pascal", "IBM437"),
            _ => ("Delphi", "windows-1252"),
        };
        if (_options.Encoding is null && !_settings.IsFreePascal && source.CodePage is { } page)
        {
            // Any bytes are valid in the default, so text in another code page would load as nonsense.
            var doubt =
                $"The source is read as {page}, but text in the data as {encoding}. "
                + "Name the encoding of the data with --encoding.";
            _warnings.Add(new Place(source, 0).Warning(doubt));
        }

        var layout = new KsyLayout(source.Name);
        layout.Root.Doc = $"Imported from {Path.GetFileName(source.Name)}, as laid out by {compiler}.";
        FileOutline.SetFormat(layout, Endian.Little, _options.Encoding ?? encoding);
        var choice = new RecordChoice<Shape>(_records.ConvertAll(CandidateFor), source.Name, "record");
        return new ShapeWriter(layout, Endian.Little).Write(choice, _options, _warnings);
    }

    private static Candidate<Shape> CandidateFor((string Name, Shape Shape, bool IsInMainFile) record)
    {
        var definition = (record.Shape as RecordShape)?.Definition;
        string[] names = definition?.Name is { } shortened ? [record.Name, shortened] : [record.Name];
        return new Candidate<Shape>(names, record.Shape, record.IsInMainFile && definition?.IsPart != true);
    }

    private static IEnumerable<Token> DirectivesOf(SourceText source) =>
        PascalLexer.Read(source).Where(token => token.Kind == TokenKind.Directive);

    private static bool IsOnlyInFreePascal(Token directive) => FreePascalDirective().IsMatch(directive.Text);

    /// <summary>Looks for directives that only Free Pascal has, which projects often keep in an include.</summary>
    private bool IsForFreePascal(SourceText source) =>
        DirectivesOf(source).Any(directive => IsOnlyInFreePascal(directive) || IncludesFreePascal(directive));

    private bool IncludesFreePascal(Token directive)
    {
        if (Include().Match(directive.Text) is not { Success: true, Groups: [_, var name] })
        {
            return false;
        }

        var included = _includes.Find(directive.Place, looksBeside: true, name.Value, $"{name.Value}.inc");
        return included is not null && DirectivesOf(included).Any(IsOnlyInFreePascal);
    }

    private void ReadUnit(SourceText source, bool isMain)
    {
        var symbols = _options.Defines.Select(define => define.Split('=')[0]);
        var directives = new PascalDirectives(_settings, symbols, _includes);
        directives.Read(source);
        _warnings.AddRange(directives.Warnings);
        var unit = new PascalUnit(directives.Tokens, directives.Settings, _scope);
        unit.Read(Use, isInterfaceOnly: !isMain);
        _records.AddRange(unit.Records.Select(record => (record.Name, record.Shape, isMain)));
    }

    /// <summary>
    /// A missing unit is no error: most are the compiler's own, and one that matters shows up as an unknown type.
    /// </summary>
    private void Use(Token name)
    {
        if (_visitedUnits.Count > MaxUnits || !_visitedUnits.Add(name.Text))
        {
            return;
        }

        string[] files = name.Text.EndsWith(".pas", StringComparison.OrdinalIgnoreCase)
            ? [name.Text]
            : [$"{name.Text}.pas", $"{name.Text}.pp"];
        try
        {
            if (_includes.Find(name.Place, looksBeside: true, files) is { } source)
            {
                ReadUnit(source, isMain: false);
            }
        }
        catch (DiagnosticException error)
        {
            _warnings.AddRange(error.Diagnostics.Select(diagnostic => diagnostic with { Severity = Severity.Warning }));
        }
    }

    [GeneratedRegex(@"^(mode|modeswitch|packrecords|packenum|packset|bitpacking)\s", RegexOptions.IgnoreCase)]
    private static partial Regex FreePascalDirective();

    [GeneratedRegex(@"^(?:i|include)\s+'?([^']+)", RegexOptions.IgnoreCase)]
    private static partial Regex Include();
}
