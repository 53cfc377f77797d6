namespace Ingest.Sources.Files;

/// <summary>Follows a scan, to tell the user of each pattern that does not do what it seems to say.</summary>
internal sealed class PatternTally(FileFilter filter)
{
    private readonly List<Use> _uses =
    [
        .. UsesOf(filter.Includes, isInclude: true),
        .. UsesOf(filter.Excludes, isInclude: false),
    ];

    /// <summary>Whether the scan met any file. In an empty folder, no pattern can match.</summary>
    public bool HasSeenFiles { get; private set; }

    public void Count(string root, string path, bool isFolder, Omission omission)
    {
        HasSeenFiles |= !isFolder && omission is not (Omission.UnwantedName or Omission.Own);
        foreach (var use in _uses)
        {
            if (use.Choice.Matches(root, path, ignoreCase: false) || use.Pattern.MatchesAsWritten(root, path))
            {
                use.Count(Glob.Relative(root, path), isFolder, omission);
            }
            else if (use.MayHaveMissed(omission) && use.Choice.Matches(root, path, ignoreCase: true))
            {
                use.OtherCase = Glob.Relative(root, path);
            }
        }
    }

    /// <summary>At most one sentence or two for each pattern.</summary>
    public IEnumerable<string> Notes() => _uses.Select(use => use.Note()).OfType<string>();

    private static IEnumerable<Use> UsesOf(IEnumerable<FilePattern> patterns, bool isInclude) =>
        patterns.SelectMany(pattern => pattern.Choices.Select(choice => new Use(pattern, choice, isInclude)));

    private sealed class Use(FilePattern pattern, FilePattern.Choice choice, bool isInclude)
    {
        private bool _hasEffect;
        private string? _nearMiss;

        public FilePattern Pattern => pattern;

        public FilePattern.Choice Choice => choice;

        /// <summary>A path that it would match if capitals did not count.</summary>
        public string? OtherCase { get; set; }

        public bool MayHaveMissed(Omission omission) =>
            OtherCase is null && omission == (isInclude ? Omission.NotIncluded : Omission.None);

        public void Count(string path, bool isFolder, Omission omission)
        {
            if (!isInclude || (!isFolder && omission == Omission.None))
            {
                _hasEffect = true;
                return;
            }

            _nearMiss ??= omission switch
            {
                Omission.UnwantedName => $"'{path}' is left out for its name, unless you pass --all-names.",
                Omission.Excluded => $"--exclude leaves out '{path}'.",
                _ when isFolder => $"'{path}' is a folder: write '{path}/*' for its files.",
                _ => null,
            };
        }

        public string? Note()
        {
            var flag = $"{(isInclude ? "--include" : "--exclude")} '{choice.Text}'";
            if (OtherCase is not null)
            {
                var what = _hasEffect ? $"does not match '{OtherCase}'" : $"matches no file, not even '{OtherCase}'";
                return $"{flag} {what}, as capitals count. To match that too, give it in both spellings.";
            }

            if (_hasEffect)
            {
                return null;
            }

            var hint = choice.Text.Contains('/') ? " A pattern with a slash starts below the folder that is read." : "";
            return _nearMiss is null ? $"{flag} matches no file.{hint}" : $"{flag} takes no file. {_nearMiss}";
        }
    }
}
