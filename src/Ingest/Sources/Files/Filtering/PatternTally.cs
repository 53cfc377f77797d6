namespace Ingest.Sources.Files.Filtering;

/// <summary>Follows a scan, to tell the user of each pattern that does not do what it seems to say.</summary>
internal sealed class PatternTally(FileFilter filter)
{
    private readonly List<ChoiceTally> _choices =
    [
        .. ChoicesOf(filter.Includes, isInclude: true),
        .. ChoicesOf(filter.Excludes, isInclude: false),
    ];

    /// <summary>Whether the scan met any file. In an empty folder, no pattern can match.</summary>
    public bool HasSeenFiles { get; private set; }

    public void Count(string root, string path, bool isFolder, Omission omission)
    {
        HasSeenFiles |= !isFolder && omission is not (Omission.UnwantedName or Omission.Own);
        foreach (var tally in _choices)
        {
            if (tally.Choice.Matches(root, path, ignoreCase: false) || tally.Pattern.MatchesAsWritten(root, path))
            {
                tally.Count(ObjectPaths.Below(root, path), isFolder, omission);
            }
            else if (tally.MayHaveMissed(omission) && tally.Choice.Matches(root, path, ignoreCase: true))
            {
                tally.OtherCase = ObjectPaths.Below(root, path);
            }
        }
    }

    /// <summary>At most one note for each choice of a pattern.</summary>
    public IEnumerable<string> Notes() => _choices.Select(tally => tally.Note()).OfType<string>();

    private static IEnumerable<ChoiceTally> ChoicesOf(IEnumerable<FilePattern> patterns, bool isInclude) =>
        patterns.SelectMany(pattern => pattern.Choices.Select(choice => new ChoiceTally(pattern, choice, isInclude)));

    /// <summary>What one choice of a pattern has matched so far.</summary>
    private sealed class ChoiceTally(FilePattern pattern, FilePattern.Choice choice, bool isInclude)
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
            var flag = isInclude ? $"--include '{choice.Text}'" : $"--exclude '{choice.Text}'";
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
