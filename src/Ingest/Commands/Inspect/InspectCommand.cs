using System.CommandLine;
using Ingest.Basics;
using Ingest.Parsers.Diagnostics;
using Ingest.Settings;
using Ingest.Settings.Groups;

namespace Ingest.Commands.Inspect;

internal static class InspectCommand
{
    /// <summary>A screenful or two. A pipe or a file gets every record.</summary>
    private const int RecordsOnTerminal = 20;

    private static readonly Setting[] Limits =
    [
        LimitSettings.RecordSize,
        LimitSettings.InflatedSize,
        LimitSettings.Depth,
        LimitSettings.Elements,
    ];

    public static IngestCommand Create()
    {
        var file = new Argument<string>("file") { Description = "The input; - is standard input." };
        var format = new Option<string?>("--format")
        {
            Description = "table (the default), json, jsonl (a line for each record) or hex.",
            HelpName = "FORMAT",
        }.OneOf("table", "json", "jsonl", "hex");
        var limit = new Option<long?>("--limit")
        {
            Description = $"Stop after this many records. On a terminal, table and hex stop after {RecordsOnTerminal}.",
            HelpName = "N",
            CustomParser = result => Amounts.ParseCount(result.Tokens[0].Value) ?? -1,
        };
        var eval = new Option<string[]>("--eval")
        {
            Description = "Print the value of an expression as a line of JSON, and nothing else. Repeatable.",
            HelpName = "EXPR",
        };
        return new IngestCommand("inspect", "Show how a layout reads a file, field by field.", Run)
        {
            Arguments = { file },
            Options = { format, limit, eval },
            Settings =
            [
                LayoutSettings.Layout,
                LayoutSettings.ImportPath,
                LayoutSettings.Type,
                LayoutSettings.Param,
                InputSettings.Group,
                Limits,
            ],
            Details =
                "It needs no database. Values are raw, as expressions see them. At the first byte that does "
                + "not fit, it names the field, shows the bytes around it and exits 1.",
            Examples =
            [
                "ingest inspect meter.bin --layout meter.ksy --limit 3",
                "ingest inspect meter.bin --layout meter.ksy --format hex",
                "ingest inspect meter.bin --layout meter.ksy --eval 'readings.size' --eval 'readings.last'",
            ],
        };

        ExitCode Run(CommandContext context)
        {
            var (chosen, expressions) = (context.Get(format), context.Get(eval) ?? []);
            if (context.Get(limit) < 0)
            {
                throw new UsageException("--limit takes a number of records: 0 (the header alone) or more.");
            }

            if (expressions.Length > 0 && chosen is "table" or "hex")
            {
                throw new UsageException(
                    $"--eval prints JSON, so it does not go with --format {chosen}. Leave one of them out."
                );
            }

            var isForPeople = expressions.Length == 0 && chosen is null or "table" or "hex";
            var maxRecords = context.Get(limit)
                ?? (isForPeople && context.Surroundings.OutTerminal is not null ? RecordsOnTerminal : long.MaxValue);
            var run = new InspectRun(context, context.Get(file), maxRecords);
            if (expressions.Length > 0)
            {
                run.Evaluate(expressions);
            }
            else
            {
                run.Show(chosen ?? "table");
            }

            return ExitCode.Done;
        }
    }
}
