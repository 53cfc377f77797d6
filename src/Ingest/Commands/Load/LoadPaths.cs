using System.CommandLine;
using Ingest.Formats.Inputs;
using Ingest.Parsers.Diagnostics;
using Ingest.Sources.Files;
using Ingest.Sources.Files.Filtering;
using Ingest.Sources.Files.Requests;
using Ingest.Sources.Files.Stores;

namespace Ingest.Commands.Load;

/// <summary>The files that the arguments of <c>load</c> or <c>check</c> stand for, in their order.</summary>
internal sealed class LoadPaths
{
    /// <summary>What .NET puts in an argument in place of bytes that are not UTF-8.</summary>
    private const char Undecodable = '\ufffd';

    private readonly FileFilter _filter;
    private readonly Action<string> _notify;
    private readonly PatternTally _tally;
    private readonly List<string> _mistakes = [];
    private bool _hasFolder;

    private LoadPaths(FileFilter filter, Action<string> notify)
    {
        _filter = filter;
        _notify = notify;
        _tally = new PatternTally(filter);
    }

    public List<FileRequest> Requests { get; } = [];

    public long TotalBytes { get; private set; }

    public int UnreadableFolderCount { get; private set; }

    public static Argument<string[]> CreateArgument() =>
        new("FILE|DIR")
        {
            Description = "Files, folders with their subfolders, or - for standard input.",
            Arity = ArgumentArity.OneOrMore,
        };

    /// <inheritdoc cref="Find(string[], StoreList, FileFilter, Action{string})"/>
    public static LoadPaths Find(string[] arguments, CommandContext command) =>
        Find(arguments, new StoreList(command.Surroundings.OpenInput), command.FileFilter, command.Notify);

    /// <summary>A file that is named is taken whatever its name. The filter is for the files of folders.</summary>
    /// <exception cref="UsageException">A path does not exist, or cannot be read.</exception>
    public static LoadPaths Find(string[] arguments, StoreList stores, FileFilter filter, Action<string> notify)
    {
        var found = new LoadPaths(filter, notify);
        foreach (var argument in arguments)
        {
            found.AddArgument(stores.StoreOf(argument), argument);
        }

        if (found._mistakes.Count > 0)
        {
            throw new UsageException(string.Join('\n', found._mistakes));
        }

        foreach (var note in found._hasFolder ? found._tally.Notes() : NoteIdlePatterns(filter))
        {
            notify(note);
        }

        return found;
    }

    /// <summary>A file's name in a message. A path below the working folder is shown without it.</summary>
    public static string NameOf(FileRequest file)
    {
        if (!Path.IsPathRooted(file.Path))
        {
            return file.Name;
        }

        var relative = Path.GetRelativePath(".", file.Path);
        return relative.StartsWith("..", StringComparison.Ordinal) ? file.Path : relative;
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

    private void AddArgument(IObjectStore store, string argument)
    {
        if (argument == Input.StandardInputPath)
        {
            AddFile(store, argument, sizeBytes: 0);
            return;
        }

        var path = store.FullPathOf(argument);
        if (store.IsFolder(path))
        {
            AddFolder(store, path);
        }
        else if (store.StatusOf(path) is { } status)
        {
            AddFile(store, path, status.SizeBytes);
        }
        else if (path.Contains(Undecodable))
        {
            _mistakes.Add(
                $"The name '{argument}' is not UTF-8, so it cannot be given as an argument. Name its folder instead."
            );
        }
        else
        {
            _mistakes.Add($"There is no file or folder '{argument}'.");
        }
    }

    private void AddFile(IObjectStore store, string path, long sizeBytes)
    {
        Requests.Add(new FileRequest(store, path, IsComplete: true));
        TotalBytes += sizeBytes;
    }

    private void AddFolder(IObjectStore store, string folder)
    {
        _hasFolder = true;
        var earlierCount = Requests.Count;
        foreach (var (path, status) in store.List(folder, _filter, OnUnreadable, _tally))
        {
            AddFile(store, path, status.SizeBytes);
        }

        if (Requests.Count == earlierCount)
        {
            var which = _filter.Includes.Count + _filter.Excludes.Count > 0 ? " that the patterns take" : "";
            var hint = _filter.TakesAllNames
                ? ""
                : " Hidden and temporary names are left out, unless you pass --all-names.";
            _notify($"The folder {folder} has no files to load{which}.{hint}");
        }

        void OnUnreadable(string path, Exception failure)
        {
            var message = $"Cannot list the folder {path}: {failure.Message}";
            if (path == folder)
            {
                throw new UsageException(message);
            }

            UnreadableFolderCount++;
            _notify(message);
        }
    }
}
