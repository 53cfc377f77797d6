using System.CommandLine;
using Ingest.Basics;
using Ingest.Parsers.Diagnostics;
using Ingest.Parsers.Inspecting;
using Ingest.Settings;
using Ingest.Settings.Groups;

namespace Ingest.Commands.Inspect;

internal sealed class InspectCommand
{
    /// <summary>A screenful or two. A pipe or a file gets every record.</summary>
    private const int RecordsOnTerminal = 20;

    /// <summary>What the parser of an option gives for text that is no number.</summary>
    private const long NoNumber = -1;

    private static readonly Setting[] Limits =
    [
        LimitSettings.RecordSize,
        LimitSettings.InflatedSize,
        LimitSettings.Depth,
        LimitSettings.Elements,
        LimitSettings.LeadingJunk,
    ];

    private readonly Argument<string> _file = new("file") { Description = "The input; - is standard input." };

    private readonly Option<string?> _format = new Option<string?>("--format")
    {
        Description = "table (the default), json, jsonl (a line for each record) or hex.",
        HelpName = "FORMAT",
    }.OneOf("table", "json", "jsonl", "hex");

    private readonly Option<string?> _offset = new("--offset")
    {
        Description =
            "Start at the record or damage that holds this byte, such as an offset from a message. "
            + "Write it in decimal, in hex after 0x, or as a size such as 4MiB.",
        HelpName = "N",
    };

    private readonly Option<long?> _limit = new("--limit")
    {
        Description =
            $"Stop after this many good records. On a terminal, table and hex stop after {RecordsOnTerminal}.",
        HelpName = "N",
        CustomParser = result => Amounts.ParseCount(result.Tokens[0].Value) ?? NoNumber,
    };

    private readonly Option<string[]> _eval = new("--eval")
    {
        Description = "Print the value of an expression as a line of JSON, and nothing else. Repeatable.",
        HelpName = "EXPR",
    };

    public static IngestCommand Create() => new InspectCommand().Describe();

    private IngestCommand Describe() =>
        new("inspect", "Show how a layout reads a file, field by field.", Run)
        {
            Arguments = { _file },
            Options = { _format, _offset, _limit, _eval },
            Settings =
            [
                LayoutSettings.Layout,
                LayoutSettings.ImportPath,
                LayoutSettings.Type,
                LayoutSettings.Param,
                LayoutSettings.Payload,
                LayoutSettings.SkipJunk,
                InputSettings.Group,
                Limits,
            ],
            Details =
                "It needs no database. Values are raw, as expressions see them. It goes on past damage as load does: "
                + "it reports each damaged stretch on standard error, with the field that failed and the bytes "
                + "around it, and then exits with code 1. It converts no values, so a record that load rejects "
                + "for one, such as an impossible date, looks good here; ingest check finds those.",
            Examples =
            [
                "ingest inspect capture.pcap --limit 3",
                "ingest inspect meter.bin --layout meter.ksy --limit 3",
                "ingest inspect meter.bin --layout meter.ksy --format hex --offset 0x1f40 --limit 1",
                "ingest inspect meter.bin --layout meter.ksy --eval 'readings.size' --eval 'readings.last'",
            ],
        };

    private ExitCode Run(CommandContext context)
    {
        var format = context.Get(_format);
        var expressions = context.Get(_eval) ?? [];
        if (expressions.Length > 0 && format is "table" or "hex")
        {
            throw new UsageException(
                $"--eval prints JSON, so it does not go with --format {format}. Leave one of them out."
            );
        }

        var isForPeople = expressions.Length == 0 && format is null or "table" or "hex";
        var selection = Select(context, isForPeople);
        var file = new InspectedFile(context, context.Get(_file));
        if (file.FindLayout() is not { } layout)
        {
            context.Notify($"{file.Path} is empty.");
            return ExitCode.Done;
        }

        var run = new InspectRun(context, file, layout, selection) { OffsetAsTyped = context.Get(_offset) };
        if (expressions.Length > 0)
        {
            run.Evaluate(expressions);
        }
        else
        {
            run.Show(format ?? "table");
        }

        return ExitCode.Done;
    }

    private RecordSelection Select(CommandContext context, bool isForPeople)
    {
        if (context.Get(_limit) < 0)
        {
            throw new UsageException("--limit takes a number of records: 0 (the header alone) or more.");
        }

        var isOnScreen = isForPeople && context.Surroundings.OutTerminal is not null;
        return new RecordSelection
        {
            StartOffset = context.Get(_offset) is { } offset ? OffsetOption.Parse(offset) : 0,
            MaxRecords = context.Get(_limit) ?? (isOnScreen ? RecordsOnTerminal : long.MaxValue),
            MaxRecordsName = _limit.Name,
        };
    }
}
