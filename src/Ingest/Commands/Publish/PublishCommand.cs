using System.CommandLine;
using Ingest.Basics;
using Ingest.Formats.Inputs;
using Ingest.Output;
using Ingest.Parsers.Diagnostics;
using Ingest.Pipeline;
using Ingest.Settings.Groups;
using Ingest.Sources.Kafka;
using Ingest.Sources.Kafka.Publishing;

namespace Ingest.Commands.Publish;

internal static class PublishCommand
{
    public static IngestCommand Create()
    {
        var file = new Argument<string>("FILE") { Description = "The file, or - for standard input." };
        var records = CountOption.Create("--records-per-message", 1, "The most records in one message.", min: 1);
        return new IngestCommand("publish", "Cut a file into Kafka messages, for a trial or a backfill.", context =>
            RunAsync(context, context.Get(file), context.Get(records))
        )
        {
            Arguments = { file },
            Options = { records },
            Settings =
            [
                LayoutSettings.Group,
                LimitSettings.Group,
                InputSettings.Group,
                KafkaSettings.Brokers,
                KafkaSettings.Topic,
                KafkaSettings.Option,
                KafkaSettings.Properties,
                PipelineSettings.Wait,
            ],
            Details =
                "'ingest run' reads the messages with the same --layout and --type. "
                + "Each is the file's header and a record, or with --type the record alone. "
                + "Damaged bytes are left out. Publishing a file twice stores its records twice.",
            Examples =
            [
                "ingest publish events.bin --layout events.ksy --type frame --kafka localhost:9092 --topic events",
            ],
        };
    }

    private static async Task<ExitCode> RunAsync(CommandContext context, string path, int recordsPerMessage)
    {
        var plan = context.CreatePlan();
        var options = KafkaSettings.ToOptions(context.Settings);
        if (options.Topics is not [var topic] || KafkaOptions.IsPattern(topic))
        {
            throw context.Settings.Mistake(
                KafkaSettings.Topic,
                "messages go to one topic. Give its name, and no pattern."
            );
        }

        if (Directory.Exists(path))
        {
            throw new UsageException($"'{path}' is a folder; publish takes one file.");
        }

        if (options.Client.IdleWarning is { } warning)
        {
            context.Notify(warning);
        }

        plan.Prepare();
        var inputOptions = InputSettings.ToOptions(context.Settings, plan);
        using var input =
            path == Input.StandardInputPath
                ? Input.Open(context.Surroundings.OpenInput(), inputOptions)
                : Input.Open(path, inputOptions);
        if (input.IsRefused)
        {
            throw new WrongInputException($"{path}: {input.Problem}");
        }

        using var writer = new TopicWriter(options.Client, topic, context.Get(PipelineSettings.Wait));
        writer.Connect();

        var stopping = context.Stopping;
        var cutter = new MessageCutter(plan, input, recordsPerMessage, options.Client.MaxValueBytes, message =>
            writer.Send(message, stopping)
        );
        await Blocking.OnThread("publisher", () =>
        {
            cutter.Cut(stopping);
            writer.Finish(stopping);
        });
        return Report(context, cutter, topic, input.Problem);
    }

    private static ExitCode Report(
        CommandContext context,
        MessageCutter cutter,
        string topic,
        InputProblem? inputProblem
    )
    {
        context.Out.WriteLine(
            $"Published {Quantity.Count(cutter.RecordCount, "record")} in "
                + $"{Quantity.Count(cutter.MessageCount, "message")} to {topic}."
        );
        var damage = cutter.FirstDamage is { } first
            ? $"Left out {Quantity.Count(cutter.DamagedBytes, "damaged byte")}. "
                + $"The first are at offset {first.Key.Offset}: {first.Reason}"
            : null;
        foreach (var sentence in new[] { cutter.Note, damage, inputProblem?.Message }.OfType<string>())
        {
            context.Notify(sentence);
        }

        return damage is null && inputProblem is null ? ExitCode.Done : ExitCode.Rejected;
    }
}
