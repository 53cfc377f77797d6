using Ingest.Output;
using Ingest.Parsers.Records;
using Ingest.Sources.Files.Requests;

namespace Ingest.Checking;

/// <summary>What <c>ingest check</c> prints.</summary>
internal static class CheckReport
{
    /// <param name="checkers">One for each layout.</param>
    public static void Write(TextWriter output, IReadOnlyList<FileChecker> checkers, TimeSpan elapsed)
    {
        var namesFormats = checkers.Count(checker => checker.Tally.RowCounts.Any(count => count > 0)) > 1;
        RowCountTable.Write(output, checkers.SelectMany(checker => CountRows(checker, namesFormats)));
        List<CheckedFile> files = [.. checkers.SelectMany(checker => checker.Files)];
        List<CheckTally> tallies = [.. checkers.Select(checker => checker.Tally)];
        string[] findings = [.. DescribeRejects(tallies), .. files.SelectMany(DescribeFile)];
        foreach (var line in findings)
        {
            output.WriteLine(TerminalText.Escape(line));
        }

        if (findings.Length > 0)
        {
            output.WriteLine();
        }

        output.WriteLine(Summarise(files, tallies.Sum(tally => tally.RejectCount), elapsed));
        foreach (var checker in checkers)
        {
            var recordCount = checker.Files.Sum(file => file.Counts.Records);
            PayloadReport.Write(output, checker.Plan, recordCount, checker.Tally.BadPayloads);
        }
    }

    private static IEnumerable<(string, long)> CountRows(FileChecker checker, bool namesFormat)
    {
        var prefix = namesFormat ? $"{checker.Plan.Layout.Id}." : "";
        return checker.Plan.Tables.Select(table => (prefix + table.Name, checker.Tally.RowCounts[table.Id]));
    }

    private static IEnumerable<string> DescribeRejects(List<CheckTally> tallies)
    {
        foreach (var (file, reject) in tallies.SelectMany(tally => tally.FirstRejects))
        {
            var bytes = Quantity.Count(reject.ByteCount, "byte");
            yield return $"{file.Path}: {bytes} rejected at {reject.Key.Where}: {reject.Reason}";
        }

        var hiddenCount = tallies.Sum(tally => tally.RejectCount - tally.FirstRejects.Count);
        if (hiddenCount > 0)
        {
            yield return Quantity.Count(hiddenCount, "reject") + " not shown; raise --limit to see more.";
        }
    }

    private static IEnumerable<string> DescribeFile(CheckedFile file)
    {
        if (file.Failure is not null)
        {
            yield return $"{file.Path}: failed: {file.Failure}";
            yield break;
        }

        if (file.Problem is not null)
        {
            yield return $"{file.Path}: {file.Problem}";
        }
        else if (file.IsEmpty)
        {
            yield return $"{file.Path}: the file is empty";
        }

        if (RejectShare.FindWarning(file.Counts) is { } warning)
        {
            yield return $"{file.Path}: {warning}";
        }
    }

    private static string Summarise(List<CheckedFile> files, long rejectCount, TimeSpan elapsed)
    {
        var total = files.Aggregate(default(DecodeCounts), (sum, file) => sum + file.Counts);
        var fileCount = Quantity.Count(files.Count, "file");
        var duration = Quantity.Duration(elapsed);
        var recordRate = total.Records / elapsed.TotalSeconds;
        var byteRate = Quantity.Bytes((long)(files.Sum(file => file.ByteCount) / elapsed.TotalSeconds));
        var outcomes = string.Join(", ", DescribeOutcomes(files, rejectCount, total));
        return $"Checked {fileCount} in {duration} ({recordRate:N0} records/s, {byteRate}/s): {outcomes}.";
    }

    private static IEnumerable<string> DescribeOutcomes(List<CheckedFile> files, long rejectCount, DecodeCounts total)
    {
        yield return Quantity.Count(total.Records, "record");

        var rejects = Quantity.Count(rejectCount, "reject");
        var rejectedBytes = Quantity.Count(total.RejectedBytes, "byte");
        yield return rejectCount == 0 ? "no rejects" : $"{rejects} ({rejectedBytes})";

        if (total.SkippedBytes > 0)
        {
            yield return Quantity.Count(total.SkippedBytes, "byte") + " skipped";
        }

        var failedCount = files.Count(file => file.Failure is not null);
        if (failedCount > 0)
        {
            yield return Quantity.Count(failedCount, "file") + " failed";
        }
    }
}
