using Ingest.Parsers.Language.Files;

namespace Ingest.Formats.Importing.Syntax;

/// <summary>Finds the files that an imported file names.</summary>
internal sealed class IncludeSearch(IReadOnlyList<string> folders, SourceReader reader)
{
    /// <summary>Ends files that include each other many times over without ever nesting deeply.</summary>
    private const int MaxFiles = 10_000;

    private int _fileCount;

    /// <summary>Looks beside the naming file and then in the include folders; null if the file is in none.</summary>
    public SourceText? Find(Place from, bool looksBeside, params string[] names)
    {
        IEnumerable<string> searched = looksBeside
            ? [Path.GetDirectoryName(from.Source.Name) ?? "", .. folders]
            : folders;
        var path = searched
            .SelectMany(folder => names.Select(name => Resolve(folder, name)))
            .FirstOrDefault(found => found is not null);
        if (path is not null && ++_fileCount > MaxFiles)
        {
            throw from.Error($"More than {MaxFiles} files are included. Look for files that include each other.");
        }

        return path is null ? null : reader.Read(path, "included file");
    }

    /// <summary>Sources from Windows and mainframes take no care over case, or the direction of slashes.</summary>
    private static string? Resolve(string folder, string name)
    {
        var path = Path.Combine(folder, name.Replace('\\', '/'));
        if (File.Exists(path))
        {
            return path;
        }

        var parent = Path.GetDirectoryName(path) ?? "";
        var listed = parent.Length == 0 ? "." : parent;
        var match = Directory.Exists(listed)
            ? Directory
                .EnumerateFiles(listed, "*", new EnumerationOptions())
                .Select(Path.GetFileName)
                .Order()
                .FirstOrDefault(file => string.Equals(file, Path.GetFileName(path), StringComparison.OrdinalIgnoreCase))
            : null;
        return match is null ? null : Path.Combine(parent, match);
    }
}
