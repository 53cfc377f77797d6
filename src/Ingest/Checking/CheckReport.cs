using Ingest.Output;
using Ingest.Parsers.Records;
using Ingest.Sinks.Mapping;
using Ingest.Sources.Files;

namespace Ingest.Checking;

/// <summary>What <c>ingest check</c> prints.</summary>
internal static class CheckReport
{
    public static void Write(TextWriter output, FileChecker checker, IReadOnlyList<Table> tables, TimeSpan elapsed)
    {
        var counts = new TextTable("table", "rows");
        foreach (var table in tables.Where(table => checker.RowCounts[table.Id] > 0))
        {
            counts.Add(table.Name, $"{checker.RowCounts[table.Id]:N0}");
        }

        if (counts.RowCount > 0)
        {
            counts.WriteTo(output);
            output.WriteLine();
        }

        string[] findings = [.. Findings(checker)];
        foreach (var line in findings.Length > 0 ? findings.Append("") : [])
        {
            output.WriteLine(TerminalText.Escape(line));
        }

        output.WriteLine(Summary(checker, elapsed));
    }

    private static IEnumerable<string> Findings(FileChecker checker)
    {
        foreach (var (file, reject) in checker.FirstRejects)
        {
            yield return $"{file.Path}: {Quantity.Count(reject.ByteCount, "byte")} rejected at offset {reject.Key.Offset}: {reject.Reason}";
        }

        if (checker.RejectCount - checker.FirstRejects.Count is > 0 and var hiddenCount)
        {
            yield return $"{Quantity.Count(hiddenCount, "reject")} not shown; raise --limit to see more.";
        }

        foreach (var file in checker.Files)
        {
            if (
                (
                    file.Failure is null
                        ? file.Problem ?? (file.IsEmpty ? "the file is empty" : null)
                        : $"failed: {file.Failure}"
                ) is
                { } finding
            )
            {
                yield return $"{file.Path}: {finding}";
            }

            if (file.Failure is null && RejectShare.Warn(file.Counts) is { } doubt)
            {
                yield return $"{file.Path}: {doubt}";
            }
        }
    }

    private static string Summary(FileChecker checker, TimeSpan elapsed)
    {
        var total = checker.Files.Aggregate(default(DecodeCounts), (sum, file) => sum + file.Counts);
        var (byteCount, failedCount) = (
            checker.Files.Sum(file => file.ByteCount),
            checker.Files.Count(file => file.Failure is not null)
        );
        string?[] outcomes =
        [
            Quantity.Count(total.Records, "record"),
            checker.RejectCount == 0
                ? "no rejects"
                : $"{Quantity.Count(checker.RejectCount, "reject")} ({Quantity.Count(total.RejectedBytes, "byte")})",
            total.SkippedBytes == 0 ? null : $"{Quantity.Count(total.SkippedBytes, "byte")} skipped",
            failedCount == 0 ? null : $"{Quantity.Count(failedCount, "file")} failed",
        ];
        var rate =
            $"{total.Records / elapsed.TotalSeconds:N0} records/s, "
            + $"{Quantity.Bytes((long)(byteCount / elapsed.TotalSeconds))}/s";
        return $"Checked {Quantity.Count(checker.Files.Count, "file")} in {Quantity.Duration(elapsed)} ({rate}): {string.Join(", ", outcomes.OfType<string>())}.";
    }
}
