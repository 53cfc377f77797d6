using System.CommandLine;
using Ingest.Basics;
using Ingest.Formats.Inputs;
using Ingest.Formats.Inputs.Layers;
using Ingest.Output;
using Ingest.Parsers.Diagnostics;
using Ingest.Pipeline;
using Ingest.Settings;
using Ingest.Settings.Groups;
using Ingest.Sources.Kafka;
using Ingest.Sources.Kafka.Options;
using Ingest.Sources.Kafka.Publishing;

namespace Ingest.Commands.Publish;

internal static class PublishCommand
{
    public static IngestCommand Create()
    {
        var file = new Argument<string>("FILE") { Description = "The file, or - for standard input." };
        var records = CountOption.Create("--records-per-message", 1, "The most records in one message.", min: 1);
        return new IngestCommand(
            "publish",
            "Send the records of a file to a Kafka topic, for a trial or a backfill.",
            context => RunAsync(context, context.Get(file), context.Get(records))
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
                "Each message holds the file's header and then its records. With --type, it holds the records alone. "
                + "To load the messages, give 'ingest run' the same --layout and --type. Damaged bytes are left out. "
                + "If you publish a file twice, its records are stored twice.",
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
        var topic = RequireOneTopic(context.Settings, options);
        if (Directory.Exists(path))
        {
            throw new UsageException($"'{path}' is a folder; publish takes one file.");
        }

        if (options.Client.IdleWarning is { } warning)
        {
            context.Notify(warning);
        }

        plan.Prepare();
        using var input = Open(context, path, InputSettings.ToOptions(context.Settings, plan));
        if (input.IsRefused)
        {
            throw new WrongInputException($"{path}: {input.Problem}");
        }

        using var writer = new TopicWriter(options.Client, topic, context.Get(PipelineSettings.Wait), context.Time)
        {
            KeepsOrder = plan.Read.State is not null,
        };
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
        if (writer.KeepsOrder)
        {
            context.Notify("The layout has state, so all messages went to partition 0. Load them with --carry-state.");
        }

        return Report(context, cutter, topic, input.Problem);
    }

    private static string RequireOneTopic(SettingValues settings, KafkaOptions options)
    {
        if (options.Topics is [var topic] && !KafkaOptions.IsPattern(topic))
        {
            return topic;
        }

        throw settings.Mistake(KafkaSettings.Topic, "messages go to one topic. Give its name, and no pattern.");
    }

    private static Input Open(CommandContext context, string path, InputOptions options) =>
        path == Input.StandardInputPath
            ? Input.Open(context.Surroundings.OpenInput(), options)
            : Input.Open(path, options);

    private static ExitCode Report(
        CommandContext context,
        MessageCutter cutter,
        string topic,
        InputProblem? inputProblem
    )
    {
        var records = Quantity.Count(cutter.RecordCount, "record");
        var messages = Quantity.Count(cutter.MessageCount, "message");
        context.Out.WriteLine($"Published {records} in {messages} to {topic}.");
        if (cutter.Note is { } note)
        {
            context.Notify(note);
        }

        var code = ExitCode.Done;
        if (cutter.FirstDamage is { } first)
        {
            var bytes = Quantity.Count(cutter.DamagedBytes, "damaged byte");
            var fate = cutter.SendsDamage ? $"Sent {bytes} on, to mark where state is lost" : $"Left out {bytes}";
            context.Notify($"{fate}. The first are at offset {first.Key.Offset}: {first.Reason}");
            code = ExitCode.Rejected;
        }

        if (inputProblem is not null)
        {
            context.Notify(inputProblem.Message);
            code = ExitCode.Rejected;
        }

        return code;
    }
}
