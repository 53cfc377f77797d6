using System.CommandLine;
using Ingest.Basics;
using Ingest.Output;
using Ingest.Parsers.Diagnostics;
using Ingest.Settings.Groups;
using Ingest.Sinks.Mapping;
using Ingest.Sinks.Replaying;
using Ingest.Sinks.Rows;
using Ingest.Sinks.Writing;
using Ingest.Sources.Kafka;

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
            "Decode stored rejects, and rows with an unlisted tag, again with a corrected layout.",
            context => RunAsync(context, context.Get(sources), context.Get(dryRun))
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
                + "The files and topics are not needed. It exits 1 if something still does not decode.",
            Examples =
            [
                "ingest replay --layout corrected.ksy --dry-run",
                "ingest replay monday.bin --layout corrected.ksy",
            ],
        };
    }

    private static async Task<ExitCode> RunAsync(CommandContext context, string[] words, bool isTrial)
    {
        var layout = context.ReadLayout();
        var tableOptions = TableSettings.ToOptions(context.Settings, layout, context.Notify) with
        {
            FollowsSiblings = true,
        };
        await using var session = await LedgerSession.OpenAsync(context, tableOptions.Schema);
        await session.MigrateAsync();
        var sources = session.HasLedger
            ? await session.FilterAsync(words)
            : throw new UsageException(session.NothingLoaded);
        var messageColumns = MessageColumns.Describe(MessageParts.Timestamp | MessageParts.Key | MessageParts.Headers);
        var shapes = await session.ReadAsync(
            (connection, token) => PlanShape.FindAsync(connection, sources, messageColumns, token)
        );
        if (shapes.Count == 0)
        {
            throw new UsageException(
                $"{session.NothingLoaded} If the rows are in another schema, name it with --schema."
            );
        }

        var retry = session.CreateRetry();
        var reports = new List<ReplayReport>();
        foreach (var shape in shapes)
        {
            var plan = TablePlan.Create(
                layout,
                LayoutSettings.ToReadOptions(context.Settings),
                shape.IsForMessages ? MappingOptions.ForMessages(shape.MessageColumns) : MappingOptions.ForFiles
            );
            plan.Prepare();
            var tables = isTrial
                ? null
                : await retry.RunAsync(
                    token => TableSet.OpenAsync(session.Database, tableOptions, plan.Tables, token),
                    context.Stopping
                );
            reports.AddRange(await new Replay(retry, plan, tables).RunAsync(sources, context.Stopping));
        }

        var incomplete = await session.ReadAsync(
            (connection, token) => RejectStore.CountIncompleteAsync(connection, sources, token)
        );
        var lines = Describe(reports, incomplete, isTrial).DefaultIfEmpty("There is nothing to replay.");
        context.Out.Write(string.Concat(lines.Select(line => $"{TerminalText.Escape(line)}\n")));
        return incomplete > 0 || reports.Exists(report => report.Failing > 0) ? ExitCode.Rejected : ExitCode.Done;
    }

    private static IEnumerable<string> Describe(List<ReplayReport> reports, long incomplete, bool isTrial)
    {
        foreach (var group in reports.GroupBy(report => report.IsOfRows))
        {
            string Pieces(Func<ReplayReport, long> count) =>
                Quantity.Count(group.Sum(count), group.Key ? "unlisted record" : "reject");
            if (group.Any(report => report.Replaced > 0))
            {
                yield return group.Key
                    ? $"{(isTrial ? "Would move" : "Moved")} {Pieces(report => report.Replaced)} into typed tables."
                    : $"{(isTrial ? "Would load" : "Loaded")} "
                        + $"{Quantity.Count(group.Sum(report => report.Records), "record")} from "
                        + $"{Pieces(report => report.Replaced)}.";
            }

            if (
                group.Select(report => report.FirstFailure).FirstOrDefault(failure => failure is not null)
                is var (key, reason)
            )
            {
                yield return $"Still not loading: {Pieces(report => report.Failing)}. The first, at offset {key.Offset} of source {key.SourceId}: {reason}";
            }

            if (group.Sum(report => report.Unlisted) is > 0 and var unlisted)
            {
                yield return $"Still with an unlisted tag: {Quantity.Count(unlisted, "record")}.";
            }
        }

        if (incomplete > 0)
        {
            yield return $"Too large to have been kept whole: {Quantity.Count(incomplete, "reject")}. To load those bytes, forget their source and load it again.";
        }
    }
}
