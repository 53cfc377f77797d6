using System.CommandLine;
using Ingest.Basics;
using Ingest.Output;
using Ingest.Settings.Groups;
using Ingest.Sinks.Queries;

namespace Ingest.Commands.Ledger;

internal static class RejectsCommand
{
    private const int BytesPerLine = 16;

    public static IngestCommand Create()
    {
        var sources = new Argument<string[]>("SOURCE")
        {
            Description = "A source's id, path or name. Default: all.",
            Arity = ArgumentArity.ZeroOrMore,
        };
        var limit = CountOption.Create("--limit", 20, "The most rejects to show.");
        var bytes = CountOption.Create("--bytes", 64, "The most bytes to show of each.");
        return new IngestCommand(
            "rejects",
            "Show the input that was not loaded: where, why and which bytes.",
            context => RunAsync(context, context.Get(sources), context.Get(limit), context.Get(bytes))
        )
        {
            Arguments = { sources },
            Options = { limit, bytes },
            Settings = [TableSettings.Schema, LayoutSettings.Layout, DatabaseSettings.Group],
            Details =
                "The newest source comes first. The view ingest.rejects has the same, for SQL; "
                + "'ingest replay' loads them with a corrected layout.",
            Examples = ["ingest rejects", "ingest rejects monday.bin --limit 5 --bytes 256"],
        };
    }

    private static async Task<ExitCode> RunAsync(CommandContext context, string[] sources, int limit, int excerptBytes)
    {
        await using var session = await LedgerSession.OpenAsync(context);
        if (!session.HasLedger)
        {
            context.Notify(session.NothingLoaded);
            return ExitCode.Done;
        }

        var filter = await session.FilterAsync(sources);
        var rejects = await session.ReadAsync(
            (connection, token) =>
                RejectQueries.ListAsync(connection, filter, RejectOrder.BySource, limit, excerptBytes, token)
        );
        rejects.ForEach(reject => Print(context.Out, reject));

        var totals = await session.ReadAsync(
            (connection, token) => RejectQueries.CountAsync(connection, filter, token)
        );
        var count = totals.Sum(total => total.Count);
        context.Out.WriteLine(
            count == 0
                ? "No rejects."
                : $"{Quantity.Count(count, "reject")}, "
                    + $"{Quantity.Count(totals.Sum(total => total.Bytes), "byte")}: "
                    + $"{string.Join(", ", totals.Select(total => $"{total.Count:N0} {total.Kind}"))}."
                    + (count > rejects.Count ? $" Showing {rejects.Count:N0}; --limit shows more." : "")
        );
        return ExitCode.Done;
    }

    private static void Print(TextWriter output, RejectSummary reject)
    {
        var start = reject.IsMessage ? reject.Position ?? 0 : reject.Offset;
        var place = reject.IsMessage ? $"message {reject.Offset}, byte {start}" : $"offset {start}";
        output.WriteLine(
            TerminalText.Escape(
                $"{reject.SourceName} (source {reject.SourceId}), {place}, {Quantity.Count(reject.ByteCount, "byte")}"
            )
        );
        output.WriteLine(TerminalText.Escape($"  {reject.Kind}: {reject.Reason}"));

        var offset = reject.ExcerptStart;
        var fieldEnd = reject.FieldOffset + Math.Max(reject.FieldBytes ?? 0, 1);
        foreach (var line in reject.Excerpt.Chunk(BytesPerLine))
        {
            var address = $"  {start + offset:x8}  ";
            var text = string.Concat(line.Select(value => value is >= 0x20 and < 0x7f ? (char)value : '.'));
            output.WriteLine(
                $"{address}{string.Concat(line.Select(value => $"{value:x2} ")), -3 * BytesPerLine} {text}"
            );

            var marks = string.Concat(
                    Enumerable
                        .Range(offset, line.Length)
                        .Select(at => at >= reject.FieldOffset && at < fieldEnd ? "^^ " : "   ")
                )
                .TrimEnd();
            if (marks.Length > 0)
            {
                output.WriteLine(
                    TerminalText.Escape($"{new string(' ', address.Length)}{marks} {reject.Field}").TrimEnd()
                );
            }

            offset += line.Length;
        }

        if (reject.Excerpt.Length > 0 && offset < reject.ByteCount)
        {
            output.WriteLine($"  and {Quantity.Count(reject.ByteCount - offset, "more byte")}");
        }

        output.WriteLine();
    }
}
