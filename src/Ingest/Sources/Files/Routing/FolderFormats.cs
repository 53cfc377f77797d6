using Ingest.Pipeline;
using Ingest.Sources.Planning;
using Microsoft.Extensions.Logging;

namespace Ingest.Sources.Files.Routing;

/// <summary>The formats of a watched folder that has no layout. If one of them fails, the others go on.</summary>
internal sealed class FolderFormats(FormatPlans plans, Func<string, ILogger> createLog)
{
    private volatile FormatRouter? _router;

    public IReadOnlyList<PipelineContext> Contexts => _router?.Contexts ?? [];

    /// <summary>Replaces the last one, whose formats are opened again as their files come.</summary>
    public FormatRouter CreateRouter(LoadPipeline home, string folder, CancellationToken stopping)
    {
        _router = new FormatRouter(home, plans, createLog) { OutlivesFailures = true, OnOpened = Start };
        return _router;

        void Start(FormatPlan format, PipelineContext context)
        {
            context.Log.FormatStarted(format.Format.Name, folder, context.Tables.Schema);
            var ofLayouts = format.Plan.Layout.Warnings.Select(warning => warning.ToString());
            foreach (var warning in ofLayouts.Concat(format.DescribeMisfits()))
            {
                context.Log.FormatWarning(warning);
            }

            context.Retry.RunAsync(context.Tables.ExpireAsync, stopping).Await();
        }
    }

    /// <summary>Marks one format as failed, if the failure is that format's alone.</summary>
    /// <param name="culprit">The context that was at work, if any.</param>
    public bool TryBlame(PipelineContext? culprit, Exception? failure)
    {
        if (culprit is null || failure is null || !Contexts.Contains(culprit) || !FormatRouter.IsOfOneFormat(failure))
        {
            return false;
        }

        PipelineFailures.Report(failure, culprit.Telemetry, culprit.Log);
        return true;
    }
}
