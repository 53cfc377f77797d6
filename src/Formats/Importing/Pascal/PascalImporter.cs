using System.Text.RegularExpressions;
using Ingest.Formats.Importing.Common;
using Ingest.Formats.Importing.Ksy;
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
        var dialect = pascal.Dialect ?? (IsForFreePascal(source, depth: 0) ? PascalDialect.Fpc : null);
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
        var candidates = importer._records.ConvertAll(record => new Candidate<Shape>(
            record.Shape is RecordShape { Definition.Name: { } shortened } ? [record.Name, shortened] : [record.Name],
            record.Shape,
            record is { IsInMainFile: true, Shape: not RecordShape { Definition.IsPart: true } }
        ));
        var (compiler, encoding) = importer._settings switch
        {
            { IsFreePascal: true } => ("Free Pascal", "UTF-8"),
            { IsTurbo: true } => ("Turbo Pascal", "IBM437"),
            _ => ("Delphi", "windows-1252"),
        };
        if (options.Encoding is null && !importer._settings.IsFreePascal && source.CodePage is { } page)
        {
            // Any bytes are valid in the default, so text in another code page would load as nonsense.
            importer._warnings.Add(
                new Place(source, 0).Warning(
                    $"The source is read as {page}, but text in the data as {encoding}. "
                        + "Say which it is with --encoding."
                )
            );
        }

        var layout = new KsyLayout(source.Name);
        layout.Root.Doc = $"Imported from {Path.GetFileName(source.Name)}, as laid out by {compiler}.";
        FileOutline.SetFormat(layout, Endian.Little, options.Encoding ?? encoding);
        return new ShapeWriter(layout, Endian.Little).Write(
            new RecordChoice<Shape>(candidates, source.Name, "record"),
            options,
            importer._warnings
        );
    }

    /// <summary>Looks for directives that only Free Pascal has, which projects often keep in an include.</summary>
    private bool IsForFreePascal(SourceText source, int depth) =>
        PascalLexer
            .Read(source)
            .Where(token => token.Kind == TokenKind.Directive)
            .Any(directive =>
                FreePascalDirective().IsMatch(directive.Text)
                || (
                    depth == 0
                    && Include().Match(directive.Text) is { Success: true, Groups: [_, var name] }
                    && _includes.Find(directive.Place, looksBeside: true, name.Value, $"{name.Value}.inc")
                        is { } included
                    && IsForFreePascal(included, depth + 1)
                )
            );

    private void ReadUnit(SourceText source, bool isMain)
    {
        var directives = new PascalDirectives(
            _settings,
            _options.Defines.Select(define => define.Split('=')[0]),
            _includes
        );
        directives.Read(source);
        _warnings.AddRange(directives.Warnings);
        var unit = new PascalUnit(directives.Tokens, directives.Settings, _scope);
        unit.Read(Use, isInterfaceOnly: !isMain);
        _records.AddRange(unit.Records.Select(record => (record.Name, record.Shape, isMain)));
    }

    /// <summary>
    /// A unit that is not at hand is one of the compiler's own, or shows up as an unknown type if it matters.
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
