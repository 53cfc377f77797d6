using System.IO.Enumeration;
using Ingest.Sinks.Embedded;

namespace Ingest.Sources.Files;

/// <summary>Picks the files of a folder by their paths below it. A pattern without a slash is matched against names.</summary>
internal sealed record FileFilter
{
    private static readonly string[] TemporaryEndings = [".tmp", ".temp", ".part", ".partial", ".filepart", ".crdownload", ".swp", "~"];

    /// <summary>If there are any, a file must match one.</summary>
    public IReadOnlyList<string> Includes { get; init; } = [];

    public IReadOnlyList<string> Excludes { get; init; } = [];

    /// <summary>Takes hidden and temporary names too, and layouts.</summary>
    public bool TakesAllNames { get; init; }

    /// <summary>Full paths of folders to stay out of, such as the one that loaded files are moved to.</summary>
    public IReadOnlyList<string> SkippedFolders { get; init; } = [];

    public static bool IsTemporary(ReadOnlySpan<char> name)
    {
        foreach (var ending in TemporaryEndings)
        {
            if (name.EndsWith(ending, StringComparison.OrdinalIgnoreCase))
            {
                return true;
            }
        }

        return name.StartsWith('.') || name.StartsWith("~$");
    }

    public bool TakesFolder(string root, string path) => !IsExcluded(root, path) && !SkippedFolders.Any(skipped => FileStatus.AreOne(skipped, path));

    /// <summary>For a file in a folder that is taken.</summary>
    public bool TakesName(string root, string path) => !IsExcluded(root, path) && (Includes.Count == 0 || Matches(Includes, Relative(root, path)));

    public bool TakesFile(string root, string path)
    {
        for (var folder = Path.GetDirectoryName(path); folder?.Length > root.Length; folder = Path.GetDirectoryName(folder))
        {
            if (!TakesFolder(root, folder))
            {
                return false;
            }
        }

        return TakesName(root, path);
    }

    /// <summary>A layout is often kept beside its logs, and records with no check would be cut from its text.</summary>
    private static bool IsSeldomInput(ReadOnlySpan<char> name) => IsTemporary(name) || name.EndsWith(".ksy");

    private static ReadOnlySpan<char> Relative(string root, string path) => path.AsSpan(root.Length).TrimStart(Path.DirectorySeparatorChar);

    private static bool Matches(IReadOnlyList<string> patterns, ReadOnlySpan<char> relative)
    {
        foreach (var pattern in patterns)
        {
            // A star crosses folders, so "**/" differs from it only in that it may also stand for no folder at all.
            if (Matches(pattern.TrimEnd('/'), relative) || (pattern.Contains("**/") && Matches(pattern.Replace("**/", ""), relative)))
            {
                return true;
            }
        }

        return false;
    }

    private static bool Matches(string pattern, ReadOnlySpan<char> relative) =>
        FileSystemName.MatchesSimpleExpression(pattern, pattern.Contains('/') ? relative : Path.GetFileName(relative), ignoreCase: false);

    /// <summary>The embedded server's own files are never input: loading them would feed on itself, and moving them would destroy it.</summary>
    private bool IsExcluded(string root, string path) =>
        (!TakesAllNames && IsSeldomInput(Path.GetFileName(path.AsSpan()))) || Matches(Excludes, Relative(root, path)) || DataFolder.Owns(path);
}
