using Ingest.Basics;
using Ingest.Checking;
using Ingest.Commands.Load;
using Ingest.Settings.Groups;
using Ingest.Sources.Files;

namespace Ingest.Commands.Check;

internal static class CheckCommand
{
    public static IngestCommand Create()
    {
        var paths = LoadPaths.CreateArgument();
        var limit = CountOption.Create("--limit", 20, "List at most this many rejects. All of them are counted.");
        return new IngestCommand(
            "check",
            "Decode files at full speed, with no database, and report rows and rejects.",
            context => RunAsync(context, context.Get(paths), context.Get(limit))
        )
        {
            Arguments = { paths },
            Options = { limit },
            Settings =
            [
                LayoutSettings.Group,
                LimitSettings.Group,
                InputSettings.Group,
                FileSettings.Group,
                PipelineSettings.Workers,
            ],
            Details =
                "It finds the same rows and rejects as a load into empty tables, except that a file and its copy "
                + "both count. It exits with code 1 if anything is rejected or a file fails.",
            Examples =
            [
                "ingest check sensor.bin --layout sensor.ksy",
                "ingest check captures/ --layout pcap --limit 100",
            ],
        };
    }

    private static async Task<ExitCode> RunAsync(CommandContext context, string[] arguments, int limit)
    {
        var plan = context.CreatePlan();
        var files = LoadPaths.Find(arguments, context);
        plan.Prepare();
        if (plan.InterpreterReason?.TrimEnd('.') is { } reason && !plan.Read.Options.ForcesInterpreter)
        {
            context.Notify($"Records are decoded by the interpreter, which is slower: {reason}.");
        }

        var options = FileSettings.ToOptions(context.Settings, plan);
        var checker = new FileChecker(plan, files.Requests, options, keptRejectCount: limit, context.Time);
        var started = context.Time.GetTimestamp();
        await checker.RunAsync(context.Get(PipelineSettings.Workers) ?? Environment.ProcessorCount);
        CheckReport.Write(context.Out, checker, plan.Tables, context.Time.GetElapsedTime(started));

        // A record that is missing is a reject of no bytes, so what matters is their number, not their size.
        var isAllRead = files.UnreadableFolderCount == 0 && checker.Files.All(file => file.IsReadWhole);
        return isAllRead && checker.Tally.RejectCount == 0 ? ExitCode.Done : ExitCode.Rejected;
    }
}
