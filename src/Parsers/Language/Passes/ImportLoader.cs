using Ingest.Parsers.Language.Declarations;
using Ingest.Parsers.Language.Files;
using Ingest.Parsers.Language.Yaml;

namespace Ingest.Parsers.Language.Passes;

/// <summary>The first pass: reads the YAML of a layout and of all that it imports, each file once.</summary>
internal sealed class ImportLoader(Symbols symbols, LayoutOptions options, Expansion expansion)
{
    private const int MaxFiles = 1000;
    private const string Extension = ".ksy";

    private readonly ILayoutFiles _files = options.Files;

    /// <summary>By full path, or by the name of a built-in layout. Null for a file that has mistakes.</summary>
    private readonly Dictionary<string, LayoutFile?> _known = [];

    public void Load(SourceText root)
    {
        Add(root.IsBuiltIn ? root.Name : Path.GetFullPath(root.Name), () => root);

        // The list grows while it is walked.
        for (var index = 0; index < symbols.Files.Count; index++)
        {
            var file = symbols.Files[index];
            foreach (var import in ImportsOf(file.Document))
            {
                var imported = symbols.Problems.Try(() => Import(import));
                if (imported is not null)
                {
                    file.Imports.Add(imported);
                }
            }
        }
    }

    private static IEnumerable<YamlNode> ImportsOf(YamlMap type)
    {
        var own = (type["meta"] as YamlMap)?["imports"]?.ToOneOrMany() ?? [];
        var nested = (type["types"] as YamlMap)?.Entries.Select(entry => entry.Value).OfType<YamlMap>() ?? [];
        return own.Concat(nested.SelectMany(ImportsOf));
    }

    private static bool IsAbsolute(YamlScalar import) => import.Text.StartsWith('/');

    private LayoutFile? Import(YamlNode written)
    {
        var import = written.ToScalar("the path of a layout, without '.ksy'");
        if (symbols.Files.Count >= MaxFiles)
        {
            throw import.Failure($"the layout imports more than {MaxFiles} files.");
        }

        var name = import.Text.TrimStart('/');

        // These win over files: the published copies are slower, and would be stored as lists of groups.
        if (_files.FindBuiltIn("common/" + Path.GetFileName(name)) is { } common)
        {
            return Add(common.Name, () => common);
        }

        var paths = FoldersFor(import).Select(folder => Path.Combine(folder, name + Extension));
        if (paths.FirstOrDefault(_files.HasFile) is { } path)
        {
            return Add(Path.GetFullPath(path), () => import.Blame(() => _files.ReadText(path, "layout")));
        }

        var mayBeBuiltIn = IsAbsolute(import) || import.Source.IsBuiltIn;
        if (mayBeBuiltIn && _files.FindBuiltIn(name) is { } builtIn)
        {
            return Add(builtIn.Name, () => builtIn);
        }

        throw import.Failure(ExplainMissing(import, name + Extension));
    }

    private IReadOnlyList<string> FoldersFor(YamlScalar import)
    {
        if (IsAbsolute(import))
        {
            return options.ImportPaths;
        }

        return import.Source.IsBuiltIn ? [] : [Path.GetDirectoryName(import.Source.Name) ?? ""];
    }

    private LayoutFile? Add(string identity, Func<SourceText> read)
    {
        if (_known.TryGetValue(identity, out var file))
        {
            return file;
        }

        file = symbols.Problems.Try(() => Parse(read()));
        _known.Add(identity, file);
        if (file is not null)
        {
            symbols.Files.Add(file);
        }

        return file;
    }

    private LayoutFile Parse(SourceText source)
    {
        var document = YamlReader.Read(source).ToMap("a layout, with the keys 'meta' and 'seq'");
        return new LayoutFile(options.Expander?.Expand(document, expansion) ?? document);
    }

    private string ExplainMissing(YamlScalar import, string fileName)
    {
        var problem = $"cannot find the import '{import.Text}'";
        if (import.Text.EndsWith(Extension, StringComparison.Ordinal))
        {
            return $"{problem}. Leave out '.ksy'.";
        }

        var option = options.Names.ImportPaths;
        var folders = FoldersFor(import);
        if (!IsAbsolute(import))
        {
            var path = Path.Combine([.. folders, fileName]);
            return $"{problem}: there is no file '{path}'. Start with '/' to search the folders of {option}.";
        }

        if (folders.Count > 0)
        {
            problem += " in " + string.Join(", ", folders);
        }

        return FindFolderAbove(import.Source, fileName) is { } above
            ? $"{problem}. Add {option} {above}"
            : $"{problem}. Give {option} the folder that holds '{fileName}'.";
    }

    private string? FindFolderAbove(SourceText importer, string fileName)
    {
        var folder = Path.GetDirectoryName(Path.GetFullPath(importer.Name));
        while (folder is not null && !_files.HasFile(Path.Combine(folder, fileName)))
        {
            folder = Path.GetDirectoryName(folder);
        }

        return folder;
    }
}
