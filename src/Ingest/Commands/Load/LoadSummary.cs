using Ingest.Basics;
using Ingest.Output;
using Ingest.Parsers.Records;
using Ingest.Pipeline;
using Ingest.Settings.Groups;
using Ingest.Sources.Files.Requests;
using Ingest.Telemetry;

namespace Ingest.Commands.Load;

/// <summary>Gathers what became of each file, and prints it with the tables, the rejects and the rate.</summary>
internal sealed class LoadSummary(CommandContext command, PipelineContext context, LoadPaths files)
{
    /// <summary>Loading a large folder again would otherwise print a line for each of its files.</summary>
    private const int MaxListedFiles = 20;

    /// <summary>The time of a smaller load is all start-up.</summary>
    private const int MinRatedRecords = 1000;

    /// <summary>Lines about files that were skipped, or continued from an earlier load.</summary>
    private readonly List<string> _notes = [];
    private readonly List<string> _problems = [];
    private readonly SortedDictionary<FileResult, int> _counts = [];
    private readonly List<FileReport> _underOtherLayout = [];
    private int _skipCount;
    private int _continuedCount;
    private bool _hasBadInput = files.UnreadableFolderCount > 0;

    private IEnumerable<PipelineTotals> Totals => context.Telemetry.WithParts.Select(part => part.Totals);

    private DecodeCounts Counts => Totals.Aggregate(default(DecodeCounts), (sum, totals) => sum + totals.Counts);

    /// <param name="isFinal">False for a file that will be asked for again.</param>
    public void Add(FileReport report, bool isFinal)
    {
        _problems.AddRange(report.Warnings().Select(warning => $"{NameOf(report)}: {warning}"));
        _hasBadInput |=
            report.FirstReject is not null || report.EarlierRejectedBytes > 0 || report.InputProblem is not null;
        if (report.History.Continuation is { } continuation)
        {
            _continuedCount++;
            if (_continuedCount <= MaxListedFiles)
            {
                _notes.Add($"{NameOf(report)}: {continuation}.");
            }
        }

        if (report.History.OtherLayoutRejectedBytes is not null)
        {
            _underOtherLayout.Add(report);
        }

        if (isFinal)
        {
            AddOutcome(report);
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
            var rejectedBytes = _underOtherLayout.Sum(report => report.History.OtherLayoutRejectedBytes ?? 0);
            command.Notify(FileHistory.AdviseOnOtherLayout(files, _underOtherLayout.Count, rejectedBytes));
        }

        _notes.ForEach(line => command.Out.WriteLine(TerminalText.Escape(line)));
        if (_skipCount > MaxListedFiles)
        {
            var others = Quantity.Count(_skipCount - MaxListedFiles, "more file");
            command.Out.WriteLine($"Skipped {others}.");
        }

        RowCountTable.Write(command.Out, context.Telemetry.WithParts.SelectMany(CountRows));
        PrintTotals(elapsed);
        foreach (var part in context.Telemetry.WithParts)
        {
            part.Payloads?.WriteSummary(command.Out);
        }

        PrintOtherFiles();
        PrintWhereRowsAre();
        return _hasBadInput ? ExitCode.Rejected : ExitCode.Done;
    }

    private static string Qualify(FileReport skipped) =>
        skipped switch
        {
            { History.OtherLayoutRejectedBytes: not null } => ", with another version of the layout",
            { Detail: FileReport.AlreadyLoaded } => ", so it is a duplicate",
            _ => "",
        };

    private static string NameOf(FileReport report) => LoadPaths.NameOf(report.Request);

    private IEnumerable<(string, long)> CountRows(PipelineTelemetry part)
    {
        var schema = part.Part?.Schema ?? context.Tables.Schema;
        return part.Tables.Select(table => $"{schema}.{table.Name}").Zip(part.Totals.Rows);
    }

    private void AddOutcome(FileReport report)
    {
        var result = report.Result;
        if (result is not (FileResult.Loaded or FileResult.Duplicate or FileResult.Empty or FileResult.Waiting))
        {
            result = FileResult.Failed;
            _hasBadInput = true;
        }

        _counts[result] = _counts.GetValueOrDefault(result) + 1;
        if (result is FileResult.Failed or FileResult.Waiting)
        {
            var state = result == FileResult.Failed ? "failed" : "is waiting";
            var reason = report.Detail ?? FileReport.Changed;
            _problems.Add($"{NameOf(report)} {state}: {reason}");
        }
        else if (result != FileResult.Loaded)
        {
            _skipCount++;
            if (_skipCount <= MaxListedFiles)
            {
                _notes.Add($"Skipped {NameOf(report)}: {report.Detail}{Qualify(report)}.");
            }
        }
    }

    private void PrintTotals(TimeSpan elapsed)
    {
        var counts = Counts;
        var rejectCount = Totals.Sum(totals => totals.Rejects.Sum());
        var records = Quantity.Count(counts.Records, "record");
        var loadedFiles = Quantity.Count(_counts.GetValueOrDefault(FileResult.Loaded), "file");
        var duration = Quantity.Duration(elapsed);
        var recordRate = counts.Records / elapsed.TotalSeconds;
        var rate = counts.Records < MinRatedRecords ? "" : $" ({recordRate:N0} a second)";
        var noRejects = rejectCount == 0 ? ", with no rejects" : "";
        command.Out.WriteLine($"Loaded {records} from {loadedFiles} in {duration}{rate}{noRejects}.");
        if (rejectCount > 0)
        {
            var rejects = Quantity.Count(rejectCount, "reject");
            var bytes = Quantity.Count(counts.RejectedBytes, "byte");
            command.Out.WriteLine($"{rejects}, {bytes} in all: 'ingest rejects' shows where and why.");
        }

        if (counts.SkippedBytes > 0)
        {
            var bytes = Quantity.Count(counts.SkippedBytes, "byte");
            var what = command.Get(LayoutSettings.SkipJunk) ? "junk" : "end marks";
            command.Out.WriteLine($"Skipped {bytes} of {what}.");
        }
    }

    private void PrintOtherFiles()
    {
        List<string> others = [];
        foreach (var (result, count) in _counts.Where(pair => pair.Key != FileResult.Loaded))
        {
            var word = result.ToString().ToLowerInvariant();
            others.Add($"{count:N0} {word}");
        }

        if (others.Count > 0 && files.Requests.Count > 1)
        {
            var list = string.Join(", ", others);
            command.Out.WriteLine($"Other files: {list}.");
        }
    }

    private void PrintWhereRowsAre()
    {
        if (context.Database.IsEmbedded && Counts.Records > 0)
        {
            var psql = DatabaseSettings.PsqlHint(command.Settings);
            command.Notify(
                $"The rows are in {context.Database.Address}. 'ingest sql' queries them, and this opens psql: {psql}"
            );
        }
    }
}
