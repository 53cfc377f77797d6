using Ingest.Output;
using Ingest.Parsers.Records;
using Ingest.Sinks.Mapping;
using Ingest.Sources.Files.Requests;

namespace Ingest.Checking;

/// <summary>What <c>ingest check</c> prints.</summary>
internal static class CheckReport
{
    public static void Write(TextWriter output, FileChecker checker, IReadOnlyList<Table> tables, TimeSpan elapsed)
    {
        RowCountTable.Write(output, tables.Select(table => (table.Name, checker.Tally.RowCounts[table.Id])));
        string[] findings = [.. DescribeRejects(checker.Tally), .. checker.Files.SelectMany(DescribeFile)];
        foreach (var line in findings)
        {
            output.WriteLine(TerminalText.Escape(line));
        }

        if (findings.Length > 0)
        {
            output.WriteLine();
        }

        output.WriteLine(Summarise(checker, elapsed));
    }

    private static IEnumerable<string> DescribeRejects(CheckTally tally)
    {
        foreach (var (file, reject) in tally.FirstRejects)
        {
            var bytes = Quantity.Count(reject.ByteCount, "byte");
            yield return $"{file.Path}: {bytes} rejected at offset {reject.Key.Offset}: {reject.Reason}";
        }

        var hiddenCount = tally.RejectCount - tally.FirstRejects.Count;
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

    private static string Summarise(FileChecker checker, TimeSpan elapsed)
    {
        var total = checker.Files.Aggregate(default(DecodeCounts), (sum, file) => sum + file.Counts);
        var files = Quantity.Count(checker.Files.Count, "file");
        var duration = Quantity.Duration(elapsed);
        var recordRate = total.Records / elapsed.TotalSeconds;
        var byteRate = Quantity.Bytes((long)(checker.Files.Sum(file => file.ByteCount) / elapsed.TotalSeconds));
        var outcomes = string.Join(", ", DescribeOutcomes(checker, total));
        return $"Checked {files} in {duration} ({recordRate:N0} records/s, {byteRate}/s): {outcomes}.";
    }

    private static IEnumerable<string> DescribeOutcomes(FileChecker checker, DecodeCounts total)
    {
        yield return Quantity.Count(total.Records, "record");

        var rejects = Quantity.Count(checker.Tally.RejectCount, "reject");
        var rejectedBytes = Quantity.Count(total.RejectedBytes, "byte");
        yield return checker.Tally.RejectCount == 0 ? "no rejects" : $"{rejects} ({rejectedBytes})";

        if (total.SkippedBytes > 0)
        {
            yield return Quantity.Count(total.SkippedBytes, "byte") + " skipped";
        }

        var failedCount = checker.Files.Count(file => file.Failure is not null);
        if (failedCount > 0)
        {
            yield return Quantity.Count(failedCount, "file") + " failed";
        }
    }
}
