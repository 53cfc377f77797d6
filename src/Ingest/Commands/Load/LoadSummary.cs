using Ingest.Basics;
using Ingest.Formats.Inputs;
using Ingest.Output;
using Ingest.Pipeline;
using Ingest.Settings.Groups;
using Ingest.Sources.Files;
using Ingest.Sources.Files.Loading;

namespace Ingest.Commands.Load;

/// <summary>Gathers what became of each file, and prints it with the tables, the rejects and the rate.</summary>
internal sealed class LoadSummary(CommandContext command, PipelineContext context, LoadPaths files)
{
    /// <summary>Loading a large folder again would otherwise print a line for each of its files.</summary>
    private const int MaxListedSkips = 20;

    /// <summary>The time of a smaller load is all start-up.</summary>
    private const int MinRatedRecords = 1000;

    private readonly List<string> _skips = [];
    private readonly List<string> _problems = [];
    private readonly Dictionary<FileResult, int> _counts = [];
    private readonly List<FileReport> _underOtherLayout = [];
    private int _skipCount;
    private int _continuedCount;
    private bool _hasBadInput = files.UnreadableFolderCount > 0;

    /// <param name="isFinal">False for a file that will be asked for again.</param>
    public void Add(FileReport report, bool isFinal)
    {
        _problems.AddRange(report.Warnings().Select(warning => $"{NameOf(report)}: {warning}"));
        _hasBadInput |=
            report.FirstReject is not null || report.EarlierRejectedBytes > 0 || report.InputProblem is not null;
        if (report.Past.News is { } news && ++_continuedCount <= MaxListedSkips)
        {
            _skips.Add($"{NameOf(report)}: {news}.");
        }

        if (report.Past.OtherLayoutRejectedBytes is not null)
        {
            _underOtherLayout.Add(report);
        }

        if (!isFinal)
        {
            return;
        }

        var result = report.Result
            is FileResult.Loaded
                or FileResult.Duplicate
                or FileResult.Empty
                or FileResult.Waiting
            ? report.Result
            : FileResult.Failed;
        _counts[result] = _counts.GetValueOrDefault(result) + 1;
        _hasBadInput |= result == FileResult.Failed;
        if (result is FileResult.Failed or FileResult.Waiting)
        {
            var fate = result == FileResult.Failed ? "failed" : "is waiting";
            _problems.Add($"{NameOf(report)} {fate}: {report.Detail ?? FileReport.Changed}");
        }
        else if (result != FileResult.Loaded && ++_skipCount <= MaxListedSkips)
        {
            _skips.Add($"Skipped {NameOf(report)}: {report.Detail}{Qualify(report)}.");
        }
    }

    public ExitCode Print(TimeSpan elapsed)
    {
        _problems.ForEach(command.Notify);
        if (_underOtherLayout.Count > 0)
        {
            var files = _underOtherLayout is [var only]
                ? NameOf(only)
                : Quantity.Count(_underOtherLayout.Count, "file");
            var rejectedBytes = _underOtherLayout.Sum(report => report.Past.OtherLayoutRejectedBytes ?? 0);
            command.Notify(FilePast.AdviseOnOtherLayout(files, _underOtherLayout.Count, rejectedBytes));
        }

        _skips.ForEach(line => command.Out.WriteLine(TerminalText.Escape(line)));
        if (_skipCount > MaxListedSkips)
        {
            command.Out.WriteLine($"Skipped {Quantity.Count(_skipCount - MaxListedSkips, "more file")}.");
        }

        PrintTables();
        PrintTotals(elapsed);
        return _hasBadInput ? ExitCode.Rejected : ExitCode.Done;
    }

    private static string Qualify(FileReport skipped) =>
        skipped switch
        {
            { Past.OtherLayoutRejectedBytes: not null } => ", with another version of the layout",
            { Detail: FileReport.AlreadyLoaded } => ", so it is a duplicate",
            _ => "",
        };

    private static string NameOf(FileReport report) =>
        report.Path == Input.StandardInputPath ? OpenFile.StandardInputName
        : Path.GetRelativePath(".", report.Path) is var relative && !relative.StartsWith("..") ? relative
        : report.Path;

    private void PrintTables()
    {
        var table = new TextTable("table", "rows");
        foreach (
            var (target, rows) in context.Plan.Tables.Zip(context.Telemetry.Totals.Rows).Where(pair => pair.Second > 0)
        )
        {
            table.Add($"{context.Tables.Schema}.{target.Name}", $"{rows:N0}");
        }

        if (table.RowCount > 0)
        {
            table.WriteTo(command.Out);
            command.Out.WriteLine();
        }
    }

    private void PrintTotals(TimeSpan elapsed)
    {
        var (counts, rejectCount) = (context.Telemetry.Totals.Counts, context.Telemetry.Totals.Rejects.Sum());
        var rate = counts.Records < MinRatedRecords ? "" : $" ({counts.Records / elapsed.TotalSeconds:N0} a second)";
        command.Out.WriteLine(
            $"Loaded {Quantity.Count(counts.Records, "record")} from "
                + $"{Quantity.Count(_counts.GetValueOrDefault(FileResult.Loaded), "file")} "
                + $"in {Quantity.Duration(elapsed)}{rate}{(rejectCount == 0 ? ", with no rejects" : "")}."
        );
        if (rejectCount > 0)
        {
            command.Out.WriteLine(
                $"{Quantity.Count(rejectCount, "reject")}, "
                    + $"{Quantity.Count(counts.RejectedBytes, "byte")} in all: 'ingest rejects' shows where and why."
            );
        }

        if (counts.SkippedBytes > 0)
        {
            var what = context.Plan.Read.Options.SkipsJunk ? "junk" : "end marks";
            command.Out.WriteLine($"Skipped {Quantity.Count(counts.SkippedBytes, "byte")} of {what}.");
        }

        string[] others =
        [
            .. _counts
                .Where(pair => pair.Key != FileResult.Loaded)
                .OrderBy(pair => pair.Key)
                .Select(pair => $"{pair.Value:N0} {pair.Key.ToString().ToLowerInvariant()}"),
        ];
        if (others.Length > 0 && files.Paths.Count > 1)
        {
            command.Out.WriteLine($"Other files: {string.Join(", ", others)}.");
        }

        if (context.Database.IsEmbedded && counts.Records > 0)
        {
            command.Notify(
                $"The rows are in {context.Database.Address}. "
                    + $"'ingest sql' queries them, and this opens psql: {DatabaseSettings.PsqlHint(command.Settings)}"
            );
        }
    }
}
