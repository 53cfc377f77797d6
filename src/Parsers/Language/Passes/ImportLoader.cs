using Ingest.Parsers.Diagnostics;
using Ingest.Parsers.Language.Yaml;

namespace Ingest.Parsers.Language.Passes;

/// <summary>The first pass: reads the YAML of a layout and of all that it imports, each file once.</summary>
internal sealed class ImportLoader(Symbols symbols, ILayoutFiles files, IReadOnlyList<string> importPaths)
{
    private const int MaxFiles = 1000;

    private readonly Dictionary<string, LayoutFile?> _known = [];

    public void Load(SourceText root, bool isBuiltIn)
    {
        Add(root.Name, isBuiltIn, () => root);

        // The list grows while it is walked.
        for (var index = 0; index < symbols.Files.Count; index++)
        {
            var file = symbols.Files[index];
            foreach (var import in ImportsOf(file.Document))
            {
                if (
                    symbols.Problems.Try(() => Import(file, import.ToScalar("the path of a layout, without '.ksy'"))) is
                    { } imported
                )
                {
                    file.Imports.Add(imported);
                }
            }
        }
    }

    private static IEnumerable<YamlNode> ImportsOf(YamlMap type)
    {
        var nested = (type["types"] as YamlMap)?.Entries.Select(entry => entry.Value).OfType<YamlMap>() ?? [];
        return ((type["meta"] as YamlMap)?["imports"]?.ToOneOrMany() ?? []).Concat(nested.SelectMany(ImportsOf));
    }

    private LayoutFile? Import(LayoutFile importer, YamlScalar import)
    {
        if (symbols.Files.Count >= MaxFiles)
        {
            throw import.Failure($"the layout imports more than {MaxFiles} files.");
        }

        var name = import.Text.TrimStart('/');

        // The published copies of these are slower, and would be stored as child tables.
        var builtIn = files.FindBuiltIn("common/" + Path.GetFileName(name));
        var folders =
            import.Text.StartsWith('/') ? importPaths
            : importer.IsBuiltIn ? []
            : [Path.GetDirectoryName(import.Source.Name) ?? ""];
        if (
            builtIn is null
            && folders.Select(folder => Path.Combine(folder, name + ".ksy")).FirstOrDefault(File.Exists) is { } path
        )
        {
            return Add(path, isBuiltIn: false, () => ReadImported(path, import));
        }

        builtIn ??= import.Text.StartsWith('/') || importer.IsBuiltIn ? files.FindBuiltIn(name) : null;
        return builtIn is null
            ? throw import.Failure(ExplainMissing(import, folders))
            : Add(builtIn.Name, isBuiltIn: true, () => builtIn);
    }

    private LayoutFile? Add(string path, bool isBuiltIn, Func<SourceText> read)
    {
        var identity = isBuiltIn ? path : Path.GetFullPath(path);
        if (!_known.TryGetValue(identity, out var file))
        {
            file = symbols.Problems.Try(() =>
                new LayoutFile(
                    symbols.Messages.Expand(YamlReader.Read(read()).ToMap("a layout, with the keys 'meta' and 'seq'")),
                    isBuiltIn
                )
            );
            _known.Add(identity, file);
            symbols.Files.AddRange(file is null ? [] : [file]);
        }

        return file;
    }

    private static SourceText ReadImported(string path, YamlScalar import)
    {
        try
        {
            return SourceText.Read(path, "layout");
        }
        catch (UsageException error)
        {
            throw import.Failure(error.Message);
        }
    }

    private static string ExplainMissing(YamlScalar import, IReadOnlyList<string> folders)
    {
        var name = import.Text.TrimStart('/');
        if (name.EndsWith(".ksy", StringComparison.Ordinal))
        {
            return $"cannot find the import '{import.Text}'. Leave out '.ksy'.";
        }

        if (!import.Text.StartsWith('/'))
        {
            var path = Path.Combine([.. folders, name + ".ksy"]);
            return $"cannot find the import '{name}': there is no file '{path}'. Start with '/' to search the folders of --import-path.";
        }

        var above = Path.GetDirectoryName(Path.GetFullPath(import.Source.Name));
        while (above is not null && !File.Exists(Path.Combine(above, name + ".ksy")))
        {
            above = Path.GetDirectoryName(above);
        }

        var searched = folders.Count > 0 ? $" in {string.Join(", ", folders)}" : "";
        var remedy = above is null
            ? $"Give --import-path the folder that holds '{name}.ksy'."
            : $"Add --import-path {above}";
        return $"cannot find the import '{import.Text}'{searched}. {remedy}";
    }
}
