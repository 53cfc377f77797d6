using System.Text.RegularExpressions;
using Ingest.Formats.Importing;
using Ingest.Formats.Importing.Common;
using Ingest.Formats.Importing.Flags;
using Ingest.Formats.Protobuf;
using Ingest.Parsers.Diagnostics;
using Ingest.Parsers.Language;
using Ingest.Parsers.Language.Files;
using Ingest.Parsers.Language.Passes;
using Ingest.Parsers.Model;

namespace Ingest.Formats.Layouts;

/// <summary>Reads layouts with all that this project adds to the language: built-in layouts and protobuf.</summary>
internal static partial class LayoutLoader
{
    private static readonly OptionNames Flags = new() { ImportPaths = "--import-path" };

    /// <summary>By default these languages read logs, which have more before each message than a payload has.</summary>
    private static readonly Dictionary<string, string> FramingsOfPayloads = new()
    {
        ["proto"] = "none",
        ["mavlink"] = "raw",
    };

    [GeneratedRegex("""^[ {]*["']?(meta|seq)["']? *:""", RegexOptions.Multiline)]
    private static partial Regex LayoutKey { get; }

    /// <summary>Reads a file, or a built-in layout by name.</summary>
    /// <param name="files">Where to read it and its imports; by default the disk and the built-in layouts.</param>
    /// <exception cref="DiagnosticException">The layout is wrong.</exception>
    /// <exception cref="UsageException">There is no such layout.</exception>
    public static Layout Load(string pathOrName, IReadOnlyList<string>? importPaths = null, ILayoutFiles? files = null)
    {
        files ??= BuiltInLayouts.WithDisk;
        return Read(Find(pathOrName, files), importPaths, files);
    }

    /// <summary>Imports a DBC file, which describes payloads and needs no options. Null for any other.</summary>
    /// <exception cref="DiagnosticException">The file is wrong.</exception>
    /// <exception cref="UsageException">It cannot be read, or needs an import with options.</exception>
    public static Layout? TryImportPayload(string path)
    {
        var language = ImportLanguages.OfFile(path);
        if (language is not null && FramingsOfPayloads.TryGetValue(language.Name, out var framing) && File.Exists(path))
        {
            throw NeedsImport(path, $"{language.Name} {path} --framing {framing}");
        }

        if (language is not { Name: "dbc" })
        {
            return null;
        }

        var options = new ImportOptions();
        var imported = language.Import(options.Sources.Read(path), options, new NoFlags());
        return Parse(imported.Text, path) with { Warnings = imported.Warnings };
    }

    public static Layout Parse(
        string text,
        string fileName = "layout.ksy",
        IReadOnlyList<string>? importPaths = null
    ) => Read(new SourceText(fileName, text), importPaths, BuiltInLayouts.WithDisk);

    /// <summary>Whether a file is meant as a layout, even a wrong one. A log that is called utmp is not.</summary>
    public static bool IsLayoutFile(string path) => IsLayoutFile(path, BuiltInLayouts.WithDisk);

    private static bool IsLayoutFile(string path, ILayoutFiles files)
    {
        try
        {
            return files.KindOf(path) == PathKind.File && LayoutKey.IsMatch(files.ReadText(path, "layout").Text);
        }
        catch (UsageException)
        {
            return false;
        }
    }

    private static SourceText Find(string pathOrName, ILayoutFiles files)
    {
        if (files.FindBuiltIn(pathOrName.ToLowerInvariant()) is { } builtIn && !IsLayoutFile(pathOrName, files))
        {
            return builtIn;
        }

        if (files.KindOf(pathOrName) == PathKind.Missing)
        {
            var advice = SuggestLayout(pathOrName, files);
            throw new UsageException($"The layout '{pathOrName}' is neither a file nor a built-in layout.{advice}");
        }

        if (ImportLanguages.OfFile(pathOrName)?.Name is { } language && files.HasFile(pathOrName))
        {
            throw language == "dbc"
                ? DescribesPayloads(pathOrName)
                : NeedsImport(pathOrName, $"{language} {pathOrName}");
        }

        return files.ReadText(pathOrName, "layout");
    }

    private static UsageException DescribesPayloads(string path) =>
        new(
            $"'{path}' is not a layout, but it describes what the frames of a CAN log carry. "
                + $"Give it as --payload {path}"
        );

    private static UsageException NeedsImport(string path, string arguments) =>
        new($"'{path}' is not a layout, but one can be made from it: ingest import {arguments} > layout.ksy");

    private static string SuggestLayout(string written, ILayoutFiles files)
    {
        if (files.HasFile(written + ".ksy"))
        {
            return $" Did you mean '{written}.ksy'?";
        }

        var names = BuiltInLayouts.Names;
        var stem = Path.GetFileNameWithoutExtension(written);
        var meant = names.Contains(stem) ? stem : Suggestions.Closest(written, names);
        var listed = string.Join(", ", names);
        return meant is null ? $" Give the path of a .ksy file, or one of: {listed}." : $" Did you mean '{meant}'?";
    }

    private static Layout Read(SourceText source, IReadOnlyList<string>? importPaths, ILayoutFiles files)
    {
        var options = new LayoutOptions
        {
            Files = files,
            ImportPaths = importPaths ?? [],
            Expander = new ProtobufExpander(),
            Names = Flags,
        };
        return LayoutReader.Read(source, options);
    }
}
