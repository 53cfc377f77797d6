using System.Net;
using System.Text;
using Ingest.Tests.Worker;

namespace Ingest.Tests.Web;

public sealed class PageAccessTests
{
    private static readonly string[] PagePaths = ["/", "/status.json", "/page.js"];
    private static readonly string[] OpenPaths = ["/healthz", "/readyz", "/metrics"];

    [Fact]
    public async Task On_loopback_the_page_refuses_foreign_hosts_and_nothing_can_be_changed()
    {
        await using var worker = await TestWorker.StartAsync();

        foreach (var host in new[] { "localhost:8080", "127.0.0.1", "[::1]:9464" })
        {
            await AssertAnswersAsync(worker, PagePaths, HttpStatusCode.OK, ("Host", host));
        }

        foreach (var host in new[] { "foreign.test", "localhost.foreign.test", "127.0.0.1.foreign.test" })
        {
            await AssertAnswersAsync(worker, PagePaths, HttpStatusCode.Forbidden, ("Host", host));
        }

        await AssertAnswersAsync(worker, ["/nothing", "/migrations/001-ledger.sql"], HttpStatusCode.NotFound);
        Assert.Equal(HttpStatusCode.MethodNotAllowed, (await worker.Http.PostAsync("/", null)).StatusCode);
        Assert.StartsWith(
            "default-src 'none'",
            (await worker.Http.GetAsync("/")).Headers.GetValues("Content-Security-Policy").Single()
        );
    }

    [Fact]
    public async Task Beyond_loopback_the_page_stays_off_without_a_token_while_health_and_metrics_are_open()
    {
        await using var worker = await TestWorker.StartAsync("--listen", "0.0.0.0:0");

        await AssertAnswersAsync(worker, PagePaths, HttpStatusCode.Forbidden);
        await AssertAnswersAsync(worker, OpenPaths, HttpStatusCode.OK, ("Host", "worker.test"));
    }

    [Fact]
    public async Task Beyond_loopback_the_token_opens_the_page()
    {
        var token = $"{Guid.NewGuid()}:é";
        await using var worker = await TestWorker.StartAsync("--listen", "0.0.0.0:0", "--status-token", token);

        await AssertAnswersAsync(
            worker,
            PagePaths,
            HttpStatusCode.OK,
            Basic($"anybody:{token}"),
            ("Host", "worker.test")
        );
        await AssertAnswersAsync(worker, PagePaths, HttpStatusCode.Unauthorized);
        await AssertAnswersAsync(worker, PagePaths, HttpStatusCode.Unauthorized, Basic($"anybody:{token[..^1]}"));
        await AssertAnswersAsync(worker, PagePaths, HttpStatusCode.Unauthorized, ("Authorization", "Basic not-base64"));
        await AssertAnswersAsync(worker, OpenPaths, HttpStatusCode.OK);
        Assert.DoesNotContain(token, worker.Command.Error);

        static (string, string) Basic(string credentials) =>
            ("Authorization", $"Basic {Convert.ToBase64String(Encoding.UTF8.GetBytes(credentials))}");
    }

    [Fact]
    public async Task Token_is_asked_for_on_loopback_too()
    {
        await using var worker = await TestWorker.StartAsync("--status-token", "sesame");

        await AssertAnswersAsync(worker, PagePaths, HttpStatusCode.Unauthorized, ("Authorization", "Bearer barley"));
        await AssertAnswersAsync(worker, PagePaths, HttpStatusCode.OK, ("Authorization", "Bearer sesame"));
    }

    private static async Task AssertAnswersAsync(
        TestWorker worker,
        string[] paths,
        HttpStatusCode expected,
        params (string, string)[] headers
    )
    {
        foreach (var path in paths)
        {
            Assert.Equal((path, expected), (path, (await worker.GetAsync(path, headers)).Status));
        }
    }
}
