using System.Text;
using Ingest.Basics;
using Ingest.Telemetry;
using Ingest.Worker;
using Microsoft.AspNetCore.Http;

namespace Ingest.Web;

/// <summary>All that the worker serves. Nothing here changes anything.</summary>
internal sealed class Routes(PipelineService worker, TelemetryExport export, PageAccess access, StatusReport report)
{
    private static readonly Dictionary<string, string> ContentTypes = new()
    {
        [".html"] = "text/html; charset=utf-8",
        [".css"] = "text/css; charset=utf-8",
        [".js"] = "text/javascript; charset=utf-8",
        [".svg"] = "image/svg+xml",
    };

    public async Task HandleAsync(HttpContext http)
    {
        var reply = await AnswerAsync(http.Request);
        await reply.WriteAsync(http);
    }

    private static Reply FindPageFile(string path)
    {
        using var file = typeof(Routes).Assembly.GetManifestResourceStream($"page{path}");
        if (file is null)
        {
            return Reply.Text(
                StatusCodes.Status404NotFound,
                "Not found. The worker serves /, /metrics, /healthz and /readyz."
            );
        }

        var body = new byte[file.Length];
        file.ReadExactly(body);
        return new Reply(StatusCodes.Status200OK, ContentTypes[Path.GetExtension(path)], body);
    }

    /// <summary>Anybody may read this, so it leaves out why a pipeline failed: that can quote the input.</summary>
    private static string DescribeReadiness(PipelineTelemetry pipeline) =>
        pipeline.State switch
        {
            PipelineState.Waiting => $"{pipeline.Name}: waiting. {pipeline.Problem}",
            PipelineState.Failed => $"{pipeline.Name}: failed. The log says why.",
            var state => $"{pipeline.Name}: {Words.Of(state)}",
        };

    private async Task<Reply> AnswerAsync(HttpRequest request)
    {
        if (!HttpMethods.IsGet(request.Method) && !HttpMethods.IsHead(request.Method))
        {
            return Reply.Text(StatusCodes.Status405MethodNotAllowed, "The worker is read-only.");
        }

        return request.Path.Value switch
        {
            "/healthz" => Reply.Text(StatusCodes.Status200OK, "ok"),
            "/readyz" => Readiness(),
            "/metrics" => Metrics(),
            var path => access.Refuse(request) ?? await AnswerForPageAsync(path),
        };
    }

    private async Task<Reply> AnswerForPageAsync(string? path) =>
        path switch
        {
            "/status.json" => new Reply(StatusCodes.Status200OK, "application/json", await report.WriteAsync()),
            "/" or null => FindPageFile("/index.html"),
            _ => FindPageFile(path),
        };

    private Reply Metrics() =>
        new(StatusCodes.Status200OK, PrometheusText.ContentType, Encoding.UTF8.GetBytes(export.Scrape()));

    private Reply Readiness()
    {
        var pipelines = worker.Pipelines.SelectMany(pipeline => pipeline.Telemetry.WithParts).ToList();
        var isReady = pipelines.TrueForAll(pipeline => pipeline.State == PipelineState.Running);
        return Reply.Text(
            isReady ? StatusCodes.Status200OK : StatusCodes.Status503ServiceUnavailable,
            string.Join('\n', pipelines.Select(DescribeReadiness).Prepend(isReady ? "ready" : "not ready"))
        );
    }
}
