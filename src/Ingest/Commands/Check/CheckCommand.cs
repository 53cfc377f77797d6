using System.CommandLine;
using System.Diagnostics;
using Ingest.Basics;
using Ingest.Checking;
using Ingest.Commands.Load;
using Ingest.Formats.Inputs;
using Ingest.Settings.Groups;
using Ingest.Sources.Files;

namespace Ingest.Commands.Check;

internal static class CheckCommand
{
    public static IngestCommand Create()
    {
        var paths = new Argument<string[]>("FILE|DIR")
        {
            Description = "Files, folders with their subfolders, or - for standard input.",
            Arity = ArgumentArity.OneOrMore,
        };
        var limit = CountOption.Create("--limit", 20, "The most rejects to list; all are counted.");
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
                "It finds the rows and rejects that a load into empty tables would, "
                + "except that a file and its copy both count. It exits 1 if anything is rejected or fails.",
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
        var files = LoadPaths.Find(arguments, context.FileFilter, context.Notify);
        plan.Prepare();
        if (plan.InterpreterReason is { } reason && !plan.Read.Options.ForcesInterpreter)
        {
            context.Notify($"Records are decoded by the interpreter, which is slower: {reason.TrimEnd('.')}.");
        }

        var options = InputSettings.ToOptions(context.Settings, plan);
        var checker = new FileChecker(plan, files.Paths, Open)
        {
            KeptRejectCount = limit,
            IsPreallocated = context.Get(FileSettings.Preallocated),
            MaxRejectShare = context.Get(FileSettings.MaxRejectShare),
        };
        var started = Stopwatch.GetTimestamp();
        await checker.RunAsync(context.Get(PipelineSettings.Workers) ?? Environment.ProcessorCount);
        CheckReport.Write(context.Out, checker, plan.Tables, Stopwatch.GetElapsedTime(started));

        // A record that is missing is a reject of no bytes, so rejects are counted and not weighed.
        var isAllRead = files.UnreadableFolderCount == 0 && checker.Files.All(file => file.IsReadWhole);
        return isAllRead && checker.RejectCount == 0 ? ExitCode.Done : ExitCode.Rejected;

        Input Open(string path) =>
            path == Input.StandardInputPath
                ? Input.Open(context.Surroundings.OpenInput(), options)
                : Input.Open(RawPaths.OpenRead(path), options);
    }
}
