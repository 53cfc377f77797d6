using Ingest.Formats.Importing.C.Parsing;
using Ingest.Formats.Importing.C.Preprocessing;
using Ingest.Formats.Importing.C.Targets;
using Ingest.Formats.Importing.C.Types;
using Ingest.Formats.Importing.Common;
using Ingest.Formats.Importing.Ksy;
using Ingest.Formats.Importing.Shapes;
using Ingest.Formats.Importing.Syntax;
using Ingest.Parsers.Diagnostics;
using Ingest.Parsers.Language.Files;
using Ingest.Parsers.Primitives;

namespace Ingest.Formats.Importing.C;

/// <summary>Turns the structs of a C header into a layout.</summary>
internal sealed class CImporter
{
    private const int MaxListedHeaders = 5;

    private readonly SourceText _source;
    private readonly ImportOptions _options;
    private readonly CTarget _target;
    private readonly SourceText _builtIns;
    private readonly Preprocessor _preprocessor;
    private readonly FlexibleArrays _flexibleArrays;
    private readonly bool _isCppFile;

    private CImporter(SourceText source, ImportOptions options, COptions c)
    {
        _source = source;
        _options = options;
        _flexibleArrays = new FlexibleArrays(c.Counts);

        var arduino = new Arduino(source);
        var (abi, guessWarning) = c.Abi is { } stated ? (stated, null) : arduino.Choose();
        var extension = Path.GetExtension(source.Name).ToLowerInvariant();
        _isCppFile = arduino.IsSketch || extension is ".hpp" or ".hh" or ".hxx" or ".cpp" or ".cc" or ".cxx";

        // The compiler of Arduino's ARM boards is arm-none-eabi-gcc.
        var hasShortEnums = c.HasShortEnums || (abi == Abi.Arm && arduino.IsSketch);
        _target = new CTarget(abi, options.Endian ?? Endian.Little, hasShortEnums) { IsArduino = arduino.IsUsed };
        _builtIns = new SourceText("<built-in>", BuiltInMacros.Text(_target) + BuiltInTypedefs.Text(_target));

        var folders = SystemHeaders.AddTo(options.IncludeFolders, source.Name, abi);
        _preprocessor = new Preprocessor(_target, new IncludeSearch(folders, options.Sources));
        if (guessWarning is not null)
        {
            _preprocessor.Warnings.Add(guessWarning);
        }
    }

    /// <exception cref="DiagnosticException">The chosen struct cannot be mapped safely.</exception>
    /// <exception cref="UsageException">The options do not fit the header.</exception>
    public static ImportedLayout Import(SourceText source, ImportOptions options, COptions c)
    {
        var importer = new CImporter(source, options, c);
        importer.Preprocess();
        return importer.WriteOrExplain(importer.ReadStructs());
    }

    private void Preprocess()
    {
        var defines = _isCppFile ? ["__cplusplus=201703L", .. _options.Defines] : _options.Defines;
        _preprocessor.Read(_builtIns);
        _preprocessor.Read(new SourceText("<command line>", BuiltInMacros.Directives(defines)));
        if (_preprocessor.IsCpp)
        {
            _preprocessor.Read(new SourceText(_builtIns.Name, "#undef __STDC_VERSION__"));
        }

        _preprocessor.Read(_source);
    }

    private List<Candidate<Shape>> ReadStructs()
    {
        var end = new Token(TokenKind.End, "", new Place(_source, _source.Text.TrimEnd().Length));
        var parser = new CParser(_preprocessor, end, _target, _flexibleArrays);
        foreach (var (name, shape) in BuiltInTypes.Of(_target))
        {
            parser.Names.AddBuiltIn(name, shape);
        }

        parser.ReadAll();
        var structs = parser.Names.Records.FindAll(CanBeChosen);
        if (structs.Count == 0 && parser.Declarations.FirstLoss is { } loss)
        {
            throw loss;
        }

        var namesakes = structs.ToLookup(type => type.Names[0]);
        return structs.ConvertAll(type => CandidateFor(type, hasNamesake: namesakes[type.Names[0]].Count() > 1));
    }

    private bool CanBeChosen(CType type) =>
        type is { Names.Count: > 0, Shape: RecordShape or Unmappable } && type.Body!.Place.Source != _builtIns;

    private Candidate<Shape> CandidateFor(CType type, bool hasNamesake)
    {
        List<string> names = [.. type.Names, $"struct {type.Names[^1]}"];
        if (type.Tag is not null && type.Scope.Contains(':'))
        {
            // The first name is the one that is shown, so it must tell the struct from its namesakes.
            names.Insert(hasNamesake ? 0 : names.Count, type.Scope);
        }

        return new Candidate<Shape>(names, type.Shape, IsOutermost: !type.IsPart && type.Body!.Place.Source == _source);
    }

    /// <summary>A header that was not found is the likeliest cause of an unknown name, so errors list those.</summary>
    private ImportedLayout WriteOrExplain(List<Candidate<Shape>> structs)
    {
        var skipped = _preprocessor.SkippedHeaders;
        try
        {
            return Write(structs);
        }
        catch (DiagnosticException error)
        {
            List<Diagnostic> diagnostics = [.. error.Diagnostics, .. _preprocessor.Warnings];
            if (skipped.Count > 0 && error.Diagnostics[0].Message.Contains("not defined"))
            {
                diagnostics.Add(skipped[0].Place.Warning(NotRead(skipped)));
            }

            throw new DiagnosticException([.. diagnostics]);
        }
        catch (UsageException error) when (skipped.Count > 0 && error.Message.Contains("defines no"))
        {
            throw new UsageException($"{error.Message} {NotRead(skipped)}");
        }
    }

    private ImportedLayout Write(List<Candidate<Shape>> structs)
    {
        var layout = new KsyLayout(_source.Name);
        layout.Root.Doc = $"Imported from {Path.GetFileName(_source.Name)}, as laid out on {_target.Description}.";
        FileOutline.SetFormat(layout, _target.Endian, _options.Encoding ?? "UTF-8");
        var choice = new RecordChoice<Shape>(structs, _source.Name, "struct");
        var imported = new ShapeWriter(layout, _target.Endian).Write(choice, _options, _preprocessor.Warnings);
        if (_flexibleArrays.UnusedCounts.FirstOrDefault() is { } unused)
        {
            throw new UsageException(
                $"--count: no struct in '{_source.Name}' ends with a flexible array named '{unused}'."
            );
        }

        return imported;
    }

    private static string NotRead(List<IncludedHeader> skipped)
    {
        var names = string.Join(", ", skipped.Select(header => $"<{header.Name}>").Distinct().Take(MaxListedHeaders));
        return $"Not read: {names}. Name the folder of such headers with -I DIR; this machine's are in /usr/include.";
    }
}
