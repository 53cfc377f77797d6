using Ingest.Formats.Importing.Common;
using Ingest.Formats.Importing.Ksy;
using Ingest.Formats.Importing.Shapes;
using Ingest.Formats.Importing.Syntax;
using Ingest.Parsers.Diagnostics;
using Ingest.Parsers.Language.Files;
using Ingest.Parsers.Primitives;

namespace Ingest.Formats.Importing.C;

/// <summary>Turns the structs of a C header into a layout.</summary>
internal static class CImporter
{
    /// <exception cref="DiagnosticException">The chosen struct cannot be mapped safely.</exception>
    /// <exception cref="UsageException">The options do not fit the header.</exception>
    public static ImportedLayout Import(SourceText source, ImportOptions options, COptions c)
    {
        var arduino = new Arduino(source);
        var (abi, choice) = c.Abi is { } stated ? (stated, null) : arduino.Choose();

        // The compiler of Arduino's ARM boards is arm-none-eabi-gcc.
        var hasShortEnums = c.HasShortEnums || (abi == Abi.Arm && arduino.IsSketch);
        var target = new CTarget(abi, options.Endian ?? Endian.Little, hasShortEnums) { IsArduino = arduino.IsUsed };
        var prelude = new SourceText("<built-in>", CPrelude.Text(target));
        var extension = Path.GetExtension(source.Name).ToLowerInvariant();
        var isCppFile = arduino.IsSketch || extension is ".hpp" or ".hh" or ".hxx" or ".cpp" or ".cc" or ".cxx";
        var defines = new SourceText(
            "<command line>",
            CPrelude.Defines(isCppFile ? ["__cplusplus=201703L", .. options.Defines] : options.Defines)
        );
        var folders = SystemHeaders.AddTo(options.IncludeFolders, source.Name, abi);
        var preprocessor = new Preprocessor(target, new IncludeSearch(folders, options.Sources));
        if (choice is not null)
        {
            preprocessor.Warnings.Add(choice);
        }

        preprocessor.Read(prelude);
        preprocessor.Read(defines);
        if (preprocessor.IsCpp)
        {
            preprocessor.Read(new SourceText(prelude.Name, "#undef __STDC_VERSION__"));
        }

        preprocessor.Read(source);

        var flexibleArrays = new FlexibleArrays(c.Counts);
        var end = new Token(TokenKind.End, "", new Place(source, source.Text.TrimEnd().Length));
        var parser = new CParser(
            new TokenCursor([.. preprocessor.Tokens, end], StringComparison.Ordinal),
            target,
            preprocessor.Packing,
            flexibleArrays
        )
        {
            IsCpp = preprocessor.IsCpp,
        };
        foreach (var (names, shape) in CPrelude.Types(target))
        {
            var placed = target.IsAvr ? shape with { Alignment = 1 } : shape;
            Array.ForEach(names.Split(' '), name => parser.Names.AddBuiltIn(name, placed));
        }

        parser.ReadAll();
        var records = parser.Names.Records.FindAll(type =>
            type is { Names.Count: > 0, Shape: RecordShape or Unmappable } && type.Body!.Place.Source != prelude
        );
        var namesakes = records.ToLookup(type => type.Names[0]);
        var candidates = records.ConvertAll(type => new Candidate<Shape>(
            NamesOf(type, hasNamesake: namesakes[type.Names[0]].Count() > 1),
            type.Shape,
            !type.IsPart && type.Body!.Place.Source == source
        ));
        var skipped =
            preprocessor.SkippedHeaders.Count == 0
                ? null
                : "Not read: "
                    + $"{string.Join(", ", preprocessor.SkippedHeaders.Select(header => header.Text).Distinct().Take(5))}. "
                    + "Name the folder of such headers with -I DIR; this machine's are in /usr/include.";
        if (candidates.Count == 0 && parser.FirstLoss is { } loss)
        {
            throw loss;
        }

        var layout = new KsyLayout(source.Name);
        layout.Root.Doc = $"Imported from {Path.GetFileName(source.Name)}, as laid out on {target.Description}.";
        FileOutline.SetFormat(layout, target.Endian, options.Encoding ?? "UTF-8");
        try
        {
            var imported = new ShapeWriter(layout, target.Endian).Write(
                new RecordChoice<Shape>(candidates, source.Name, "struct"),
                options,
                preprocessor.Warnings
            );
            return flexibleArrays.UnusedCounts.FirstOrDefault() is { } unused
                ? throw new UsageException(
                    $"--count: no struct in '{source.Name}' ends with a flexible array named '{unused}'."
                )
                : imported;
        }
        catch (DiagnosticException error)
        {
            // A header that was not found is the likeliest cause of an unknown name.
            Diagnostic[] hint =
                skipped is not null && error.Diagnostics[0].Message.Contains("not defined")
                    ? [preprocessor.SkippedHeaders[0].Place.Warning(skipped)]
                    : [];
            throw new DiagnosticException([.. error.Diagnostics, .. preprocessor.Warnings, .. hint]);
        }
        catch (UsageException error) when (skipped is not null && error.Message.Contains("defines no"))
        {
            throw new UsageException($"{error.Message} {skipped}");
        }
    }

    private static string[] NamesOf(CType type, bool hasNamesake)
    {
        string[] plain = [.. type.Names, $"struct {type.Names[^1]}"];
        return type.Tag is null || !type.Scope.Contains(':') ? plain
            : hasNamesake ? [type.Scope, .. plain]
            : [.. plain, type.Scope];
    }
}
