using System.Collections.Concurrent;
using Ingest.Tests.Worker;
using PuppeteerSharp;

namespace Ingest.Tests.Web;

/// <summary>The page in headless Chromium: the one on the PATH, or the one that <c>CHROMIUM</c> names.</summary>
public sealed class StatusPageTests
{
    private const string Markup = "<img src=x onerror=alert(1)>";

    [Fact]
    public async Task Page_follows_a_worker_from_its_first_file_to_its_stop()
    {
        await using var worker = await TestWorker.StartAsync();
        await using var browser = await LaunchAsync();
        var page = await browser.NewPageAsync();
        var errors = new ConcurrentQueue<string>();
        var requests = new ConcurrentQueue<string>();
        page.PageError += (_, error) => errors.Enqueue(error.Message);
        page.Console += (_, logged) => errors.Enqueue(logged.Message.Text);
        page.Request += (_, sent) => requests.Enqueue(sent.Request.Url);

        await page.GoToAsync($"{worker.Http.BaseAddress}");
        await WaitForTextAsync(page, "#health", "All running");
        await WaitForTextAsync(page, "#sources", "Nothing has come from");

        var log = TestWorker.DamagedLog(1235, 600);
        var fileName = $"{Markup}{new string('w', 120)}.log";
        worker.Drop(fileName, log.Bytes);
        await WaitForTextAsync(page, "#figures", "Records loaded1,234");
        await WaitForTextAsync(page, "#sources", $"{fileName}loaded");
        await WaitForTextAsync(page, "#rejects", Markup);
        await page.WaitForSelectorAsync("#chart .mark");

        Assert.Empty(await page.QuerySelectorAllAsync("main img"));
        Assert.Equal(
            Convert.ToHexStringLower(log.Record(600).Span[^4..]),
            (await TextAsync(page, ".hex > mark")).Replace(" ", "")
        );
        Assert.Contains("latitudeinteger", await TextAsync(page, "#tables .fields"));
        Assert.NotEmpty(await worker.Database.RowsAsync(await TextAsync(page, "#tables details[open] .query code")));
        await AssertFitsInBothSchemesAsync(page);
        Assert.Empty(errors);
        Assert.All(requests, url => Assert.StartsWith($"{worker.Http.BaseAddress}", url));

        await page.ClickAsync("#tables details[open] button");
        await Eventually.HoldsAsync(
            async () => await TextAsync(page, "#tables details[open] button") is "Copied" or "Selected",
            "the query to be copied"
        );

        await worker.Command.StopAsync();
        await WaitForTextAsync(page, "#health", "The worker does not answer");
    }

    private static async Task AssertFitsInBothSchemesAsync(IPage page)
    {
        var backgrounds = new List<string>();
        foreach (var (scheme, width) in new[] { ("light", 1280), ("dark", 360) })
        {
            await page.EmulateMediaFeaturesAsync([
                new MediaFeatureValue { MediaFeature = MediaFeature.PrefersColorScheme, Value = scheme },
            ]);
            await page.SetViewportAsync(new ViewPortOptions { Width = width, Height = 800 });
            backgrounds.Add(
                await page.EvaluateExpressionAsync<string>("getComputedStyle(document.body).backgroundColor")
            );
            Assert.InRange(await page.EvaluateExpressionAsync<int>("document.documentElement.scrollWidth"), 0, width);
        }

        Assert.Distinct(backgrounds);
    }

    private static Task<string> TextAsync(IPage page, string selector) =>
        page.EvaluateFunctionAsync<string>(
            "selector => [...document.querySelectorAll(selector)].map(node => node.textContent).join('')",
            selector
        );

    private static Task WaitForTextAsync(IPage page, string selector, string text) =>
        Eventually.HoldsAsync(async () => (await TextAsync(page, selector)).Contains(text), $"'{text}' in {selector}");

    private static string FindChromium()
    {
        var folders = Environment.GetEnvironmentVariable("PATH")!.Split(Path.PathSeparator);
        return folders.Select(folder => Path.Combine(folder, "chromium")).FirstOrDefault(File.Exists)
            ?? throw new FileNotFoundException("Install chromium, or name a browser in the variable CHROMIUM.");
    }

    private static Task<IBrowser> LaunchAsync() =>
        Puppeteer.LaunchAsync(
            new LaunchOptions
            {
                ExecutablePath = Environment.GetEnvironmentVariable("CHROMIUM") ?? FindChromium(),
                Timeout = (int)Eventually.Deadline.TotalMilliseconds,
                Args =
                [
                    "--disable-gpu",
                    "--disable-quic",
                    "--disable-component-update",
                    "--no-proxy-server",
                    "--host-resolver-rules=\"MAP * ~NOTFOUND, EXCLUDE 127.0.0.1\"",
                    // Chromium does not start as root with its sandbox.
                    .. Environment.IsPrivilegedProcess ? ["--no-sandbox"] : Array.Empty<string>(),
                ],
            }
        );
}
