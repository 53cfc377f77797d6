using System.CommandLine;
using Ingest.Basics;
using Ingest.Output;
using Ingest.Parsers.Diagnostics;
using Ingest.Parsers.Records;
using Ingest.Settings.Groups;
using Ingest.Sinks.Mapping;
using Ingest.Sinks.Queries;
using Ingest.Sinks.Replaying;
using Ingest.Sinks.Rows;
using Ingest.Sinks.Writing;
using Ingest.Sources.Kafka.Batching;
using Ingest.Sources.Kafka.Options;

namespace Ingest.Commands.Ledger;

internal static class ReplayCommand
{
    public static IngestCommand Create()
    {
        var sources = new Argument<string[]>("SOURCE")
        {
            Description = "A source's id, path or name. Default: all of the schema's.",
            Arity = ArgumentArity.ZeroOrMore,
        };
        var dryRun = new Option<bool>("--dry-run") { Description = "Say what would decode, and change nothing." };
        return new IngestCommand(
            "replay",
            "Use a corrected layout to load stored rejects, and rows whose tag had no type.",
            context =>
                RecordedFormats.RunAsync(context, context.Get(sources), (each, words) =>
                    RunAsync(each, words, context.Get(dryRun))
                )
        )
        {
            Arguments = { sources },
            Options = { dryRun },
            Settings =
            [
                LayoutSettings.Group,
                LimitSettings.Group,
                TableSettings.Group,
                PipelineSettings.Wait,
                DatabaseSettings.Group,
            ],
            Details =
                "What decodes now becomes rows, exactly once; the rest stays as it is. "
                + "The files and topics are not needed. The exit code is 1 if something still does not decode. "
                + "Without --layout, each schema of a recognised format is replayed with its built-in layout.",
            Examples =
            [
                "ingest replay --layout corrected.ksy --dry-run",
                "ingest replay monday.bin --layout corrected.ksy",
            ],
        };
    }

    private static async Task<ExitCode> RunAsync(CommandContext context, string[] words, bool isDryRun)
    {
        var layout = context.ReadLayout();
        var tableOptions = TableSettings.ToOptions(context.Settings, layout, context.Notify) with
        {
            FollowsSiblings = true,
        };
        await using var session = await LedgerSession.OpenAsync(context, tableOptions.Schema);
        await session.MigrateAsync();
        var sources = await session.FilterAsync(words);
        var kinds = await session.ReadAsync(
            (connection, token) => SourceQueries.ListKindsAsync(connection, sources, token)
        );
        if (kinds.Count == 0)
        {
            throw new UsageException(
                $"{session.NothingLoaded} If the rows are in another schema, name it with --schema."
            );
        }

        var retry = session.CreateRetry();
        var reports = new List<ReplayReport>();
        foreach (var kind in kinds)
        {
            var mapping = await FindMappingAsync(session, tableOptions.Schema, kind);
            var plan = TablePlan.Create(layout, LayoutSettings.ToReadOptions(context.Settings), mapping);
            plan.Prepare();
            Task<TableSet> OpenTablesAsync(CancellationToken token) =>
                TableSet.OpenAsync(session.Database, tableOptions, plan.Tables, token);
            var tables = isDryRun ? null : await retry.RunAsync(OpenTablesAsync, context.Stopping);
            reports.AddRange(await new Replay(retry, plan, tables).RunAsync(sources, kind, context.Stopping));
        }

        var incomplete = await session.ReadAsync(
            (connection, token) => RejectStore.CountIncompleteAsync(connection, sources, token)
        );
        var lines = Describe(reports, incomplete, isDryRun).DefaultIfEmpty("There is nothing to replay.");
        context.Out.Write(string.Concat(lines.Select(line => $"{TerminalText.Escape(line)}\n")));
        return incomplete > 0 || reports.Exists(report => report.Failing > 0) ? ExitCode.Rejected : ExitCode.Done;
    }

    private static Task<MappingOptions> FindMappingAsync(LedgerSession session, string schema, StoredSourceKind kind)
    {
        var columns = MessageColumns.Describe(MessageParts.Timestamp | MessageParts.Key | MessageParts.Headers);
        return session.ReadAsync(
            (connection, token) => StoredMapping.FindAsync(connection, schema, kind, columns, token)
        );
    }

    private static IEnumerable<string> Describe(List<ReplayReport> reports, long incomplete, bool isDryRun)
    {
        var lines = reports.GroupBy(report => report.IsOfRows).SelectMany(alike => DescribeAlike([.. alike], isDryRun));
        if (incomplete == 0)
        {
            return lines;
        }

        return lines.Append(
            $"Too large to have been kept whole: {Quantity.Count(incomplete, "reject")}. "
                + "To load those bytes, forget their source and load it again."
        );
    }

    /// <param name="reports">Either all of rejects, or all of rows with an unlisted tag.</param>
    private static IEnumerable<string> DescribeAlike(List<ReplayReport> reports, bool isDryRun)
    {
        var isOfRows = reports[0].IsOfRows;
        var noun = isOfRows ? "unlisted record" : "reject";
        var replacedCount = reports.Sum(report => report.Replaced);
        var replaced = Quantity.Count(replacedCount, noun);
        if (replacedCount > 0 && isOfRows)
        {
            var verb = isDryRun ? "Would move" : "Moved";
            yield return $"{verb} {replaced} into typed tables.";
        }
        else if (replacedCount > 0)
        {
            var verb = isDryRun ? "Would load" : "Loaded";
            var records = Quantity.Count(reports.Sum(report => report.Records), "record");
            yield return $"{verb} {records} from {replaced}.";
        }

        foreach (var line in DescribeState(reports, noun))
        {
            yield return line;
        }

        if (reports.Find(report => report.FirstFailure is not null)?.FirstFailure is { } first)
        {
            var failing = Quantity.Count(reports.Sum(report => report.Failing), noun);
            yield return $"Still not loading: {failing}. The first, at {PlaceOf(first.Key)}: {first.Reason}";
        }

        var unlistedCount = reports.Sum(report => report.Unlisted);
        if (unlistedCount > 0)
        {
            yield return $"Still with an unlisted tag: {Quantity.Count(unlistedCount, "record")}.";
        }
    }

    private static IEnumerable<string> DescribeState(List<ReplayReport> reports, string noun)
    {
        const string Remedy = "forget their source and load it again.";
        var withoutState = reports.Sum(report => report.WithoutState);
        if (withoutState > 0)
        {
            yield return $"Without state: {Quantity.Count(withoutState, noun)}. No state that holds for this layout "
                + $"was kept, so the columns that use it are NULL. To fill them, {Remedy}";
        }

        if (reports.Find(report => report.FirstStateChange is not null)?.FirstStateChange is { } first)
        {
            yield return $"Some of these records change the layout's state. The first is at {PlaceOf(first)}. "
                + "Later rows were stored without that change, so they may have NULLs, or old values of state that "
                + $"is kept after damage. To mend them, {Remedy}";
        }
    }

    private static string PlaceOf(RecordKey key) => $"offset {key.Offset} of source {key.SourceId}";
}
