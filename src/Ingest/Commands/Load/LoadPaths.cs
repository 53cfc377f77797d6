using Ingest.Formats.Inputs;
using Ingest.Parsers.Diagnostics;
using Ingest.Sources.Files;

namespace Ingest.Commands.Load;

/// <summary>The files that the arguments of <c>load</c> stand for, as full paths and in their order.</summary>
internal sealed class LoadPaths
{
    public List<string> Paths { get; } = [];

    public long TotalBytes { get; private set; }

    public int UnreadableFolderCount { get; private set; }

    /// <summary>A file that is named is taken whatever its name. The filter is for the files of folders.</summary>
    /// <exception cref="UsageException">A path does not exist, or cannot be read.</exception>
    public static LoadPaths Find(string[] arguments, FileFilter filter, Action<string> notify)
    {
        var found = new LoadPaths();
        var tally = new PatternTally(filter);
        var hasFolder = false;
        List<string> mistakes = [];
        foreach (var argument in arguments)
        {
            var path = argument is Input.StandardInputPath or ""
                ? argument
                : Path.TrimEndingDirectorySeparator(Path.GetFullPath(argument));
            if (path == Input.StandardInputPath)
            {
                found.Paths.Add(path);
            }
            else if (Directory.Exists(path))
            {
                hasFolder = true;
                found.AddFolder(path, filter, tally, notify);
            }
            else if (path != "" && FileStatus.Of(path) is { } status)
            {
                found.Add(path, status);
            }
            else
            {
                mistakes.Add(
                    path.Contains(RawPaths.Undecodable)
                        ? $"The name '{argument}' is not UTF-8, and does not survive the command line. "
                            + "Name its folder instead."
                        : $"There is no file or folder '{argument}'."
                );
            }
        }

        if (mistakes.Count > 0)
        {
            throw new UsageException(string.Join('\n', mistakes));
        }

        foreach (var note in hasFolder ? tally.Notes() : NoteIdlePatterns(filter))
        {
            notify(note);
        }

        return found;
    }

    private static IEnumerable<string> NoteIdlePatterns(FileFilter filter)
    {
        const string Reason = "has no effect here: it picks among a folder's files, and a named file is always taken.";
        (string Flag, bool IsGiven)[] flags =
        [
            ("--include", filter.Includes.Count > 0),
            ("--exclude", filter.Excludes.Count > 0),
            ("--all-names", filter.TakesAllNames),
        ];
        return flags.Where(flag => flag.IsGiven).Select(flag => $"{flag.Flag} {Reason}");
    }

    private void Add(string path, FileStatus status)
    {
        Paths.Add(path);
        TotalBytes += status.SizeBytes;
    }

    private void AddFolder(string folder, FileFilter filter, PatternTally tally, Action<string> notify)
    {
        var earlier = Paths.Count;
        foreach (var (path, status) in FolderScan.Files(folder, filter, OnUnreadable, tally))
        {
            Add(path, status);
        }

        if (Paths.Count == earlier)
        {
            var hasPatterns = filter.Includes.Count + filter.Excludes.Count > 0;
            notify(
                $"The folder {folder} has no files to load{(hasPatterns ? " that the patterns take" : "")}."
                    + (
                        filter.TakesAllNames
                            ? ""
                            : " Hidden and temporary names are left out, unless you pass --all-names."
                    )
            );
        }

        void OnUnreadable(string path, Exception failure)
        {
            var message = $"Cannot list the folder {path}: {failure.Message}";
            UnreadableFolderCount++;
            notify(path == folder ? throw new UsageException(message) : message);
        }
    }
}
