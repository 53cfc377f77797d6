using Ingest.Parsers.Language.Files;

namespace Ingest.Formats.Importing.Syntax;

/// <summary>Finds the files that an imported file names.</summary>
internal sealed class IncludeSearch(IReadOnlyList<string> folders, SourceReader reader)
{
    /// <summary>Stops files that include each other very often without ever nesting deeply.</summary>
    private const int MaxFiles = 10_000;

    private int _fileCount;

    /// <summary>Looks beside the naming file and then in the include folders; null if the file is in none.</summary>
    public SourceText? Find(Place from, bool looksBeside, params string[] names)
    {
        var beside = Path.GetDirectoryName(from.Source.Name) ?? "";
        IEnumerable<string> searched = looksBeside ? [beside, .. folders] : folders;
        var found = searched.SelectMany(folder => names.Select(name => Resolve(folder, name)));
        if (found.OfType<string>().FirstOrDefault() is not { } path)
        {
            return null;
        }

        _fileCount++;
        if (_fileCount > MaxFiles)
        {
            throw from.Error($"More than {MaxFiles} files are included. Look for files that include each other.");
        }

        return reader.Read(path, "included file");
    }

    /// <summary>Sources from Windows and mainframes ignore the case of names and the direction of slashes.</summary>
    private static string? Resolve(string folder, string name)
    {
        var path = Path.Combine(folder, name.Replace('\\', '/'));
        if (File.Exists(path))
        {
            return path;
        }

        var parent = Path.GetDirectoryName(path) ?? "";
        var listed = parent.Length == 0 ? "." : parent;
        if (!Directory.Exists(listed))
        {
            return null;
        }

        var wanted = Path.GetFileName(path);
        var files = Directory.EnumerateFiles(listed, "*", new EnumerationOptions()).Select(Path.GetFileName);
        var match = files.Order().FirstOrDefault(file => wanted.Equals(file, StringComparison.OrdinalIgnoreCase));
        return match is null ? null : Path.Combine(parent, match);
    }
}
