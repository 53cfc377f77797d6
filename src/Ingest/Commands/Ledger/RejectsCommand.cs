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
                "The newest source comes first. To query rejects in SQL, use the view ingest.rejects. "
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
        context.Out.WriteLine(Summarise(totals, rejects.Count));
        return ExitCode.Done;
    }

    private static string Summarise(List<RejectTotal> totals, int shownCount)
    {
        var count = totals.Sum(total => total.Count);
        if (count == 0)
        {
            return "No rejects.";
        }

        var bytes = Quantity.Count(totals.Sum(total => total.Bytes), "byte");
        var kinds = string.Join(", ", totals.Select(total => $"{total.Count:N0} {total.Kind}"));
        var more = count > shownCount ? $" Showing {shownCount:N0}; --limit shows more." : "";
        return $"{Quantity.Count(count, "reject")}, {bytes}: {kinds}.{more}";
    }

    private static void Print(TextWriter output, RejectSummary reject)
    {
        var start = reject.Position ?? (reject.IsMessage ? 0 : reject.Offset);
        var place = reject switch
        {
            { IsMessage: true } => $"message {reject.Offset}, byte {start}",
            { Position: not null } => $"block at offset {reject.Offset}, position {start}",
            _ => $"offset {start}",
        };
        var size = Quantity.Count(reject.ByteCount, "byte");
        output.WriteLine(TerminalText.Escape($"{reject.SourceName} (source {reject.SourceId}), {place}, {size}"));
        output.WriteLine(TerminalText.Escape($"  {reject.Kind}: {reject.Reason}"));

        var offset = reject.ExcerptStart;

        foreach (var line in reject.Excerpt.Chunk(BytesPerLine))
        {
            var address = $"  {start + offset:x8}  ";
            var text = string.Concat(line.Select(value => value is >= 0x20 and < 0x7f ? (char)value : '.'));
            var hex = string.Concat(line.Select(value => $"{value:x2} ")).PadRight(3 * BytesPerLine);
            output.WriteLine($"{address}{hex} {text}");
            var marks = MarkField(reject, offset, line.Length);
            if (marks.Length > 0)
            {
                var indent = new string(' ', address.Length);
                output.WriteLine(TerminalText.Escape($"{indent}{marks} {reject.Field}").TrimEnd());
            }

            offset += line.Length;
        }

        if (reject.Excerpt.Length > 0 && offset < reject.ByteCount)
        {
            output.WriteLine($"  and {Quantity.Count(reject.ByteCount - offset, "more byte")}");
        }

        output.WriteLine();
    }

    /// <summary>Carets under those bytes of a line that belong to the failing field.</summary>
    private static string MarkField(RejectSummary reject, int lineOffset, int lineLength)
    {
        var fieldEnd = reject.FieldOffset + Math.Max(reject.FieldBytes ?? 0, 1);
        string MarkAt(int offset) => offset >= reject.FieldOffset && offset < fieldEnd ? "^^ " : "   ";
        return string.Concat(Enumerable.Range(lineOffset, lineLength).Select(MarkAt)).TrimEnd();
    }
}
