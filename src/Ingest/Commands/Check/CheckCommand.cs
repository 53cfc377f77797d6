using Ingest.Basics;
using Ingest.Checking;
using Ingest.Commands.Load;
using Ingest.Settings.Groups;
using Ingest.Sinks.Rows;
using Ingest.Sources.Files;
using Ingest.Sources.Files.Requests;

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
            Examples = ["ingest check sensor.bin --layout sensor.ksy", "ingest check captures/ --limit 100"],
        };
    }

    private static async Task<ExitCode> RunAsync(CommandContext context, string[] arguments, int limit)
    {
        var givenPlan = context.HasLayout ? context.CreatePlan() : null;
        var files = LoadPaths.Find(arguments, context);
        var groups = givenPlan is null ? Recognise(context, files) : [(givenPlan, files.Requests)];
        groups.ForEach(group => Prepare(context, group.Plan));

        var started = context.Time.GetTimestamp();
        List<FileChecker> checkers = [];
        foreach (var (plan, requests) in groups)
        {
            var options = FileSettings.ToOptions(context.Settings, plan);
            var keptRejectCount = limit - checkers.Sum(earlier => earlier.Tally.FirstRejects.Count);
            var checker = new FileChecker(plan, requests, options, keptRejectCount, context.Time);
            await checker.RunAsync(context.Get(PipelineSettings.Workers) ?? Environment.ProcessorCount);
            checkers.Add(checker);
        }

        CheckReport.Write(context.Out, checkers, context.Time.GetElapsedTime(started));
        return files.UnreadableFolderCount == 0 && checkers.TrueForAll(IsClean) ? ExitCode.Done : ExitCode.Rejected;
    }

    private static List<(TablePlan Plan, List<FileRequest> Files)> Recognise(CommandContext context, LoadPaths files)
    {
        var recognised = RecognisedFiles.ForReading(context, files.Requests);
        recognised.Tell();
        return [.. recognised.Requests.GroupBy(recognised.PlanOf).Select(alike => (alike.Key, alike.ToList()))];
    }

    private static void Prepare(CommandContext context, TablePlan plan)
    {
        plan.Prepare();
        if (plan.InterpreterReason?.TrimEnd('.') is { } reason && !plan.Read.Options.ForcesInterpreter)
        {
            context.Notify($"Records are decoded by the interpreter, which is slower: {reason}.");
        }

        plan.Decoders.OnCaseInterpreted = why =>
            context.Notify($"Some kinds of record run in the interpreter, which is slower: {why.TrimEnd('.')}.");
    }

    /// <summary>A missing record is a reject of no bytes, so what matters is their number, not their size.</summary>
    private static bool IsClean(FileChecker checker) =>
        checker.Tally.RejectCount == 0 && checker.Files.All(file => file.IsReadWhole);
}
