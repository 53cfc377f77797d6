using System.Text.Json;
using System.Text.RegularExpressions;
using Ingest.TestSupport.Workloads;
using YamlDotNet.Serialization;
using YamlDotNet.Serialization.NamingConventions;

namespace Ingest.Tests.Deploy;

/// <summary>
/// The Compose file's worker has a folder and a topic, so it also shows every metric that the dashboard and the alerts
/// may name.
/// </summary>
public sealed class ComposeTests
{
    private static readonly string Folder = Repository.PathOf("deploy/compose");

    private static readonly Dictionary<string, Service> Services = new DeserializerBuilder()
        .WithNamingConvention(UnderscoredNamingConvention.Instance)
        .IgnoreUnmatchedProperties()
        .Build()
        .Deserialize<ComposeFile>(File.ReadAllText(Path.Combine(Folder, "compose.yaml")))
        .Services;

    [Fact]
    public void Mounted_files_exist_and_ports_stay_on_loopback()
    {
        Assert.All(Services.Values.SelectMany(BindMounts), mount =>
            Assert.True(Path.Exists(mount.Source), mount.Source)
        );
        Assert.All(Services.Values.SelectMany(service => service.Ports), port => Assert.StartsWith("127.0.0.1:", port));
    }

    [Fact]
    public void Large_records_spill_to_a_disk() =>
        Assert.Contains(Services["ingest"].Volumes, volume => volume.EndsWith(":/tmp"));

    [Fact]
    public async Task Worker_loads_from_both_sources_and_serves_all_that_the_dashboard_and_the_alerts_name()
    {
        var service = Services["ingest"];
        await using var container = await StandIn.CreateAsync();
        foreach (var (source, target) in BindMounts(service))
        {
            foreach (var file in File.Exists(source) ? [source] : Directory.GetFiles(source, "*.ksy"))
            {
                container.MountFile(
                    file == source ? target : $"{target}/{Path.GetFileName(file)}",
                    File.ReadAllText(file)
                );
            }
        }

        service
            .Environment.ToList()
            .ForEach(variable =>
                container.SetVariable(variable.Key, Regex.Replace(variable.Value, @"\$\{\w+:-(.*?)\}", "$1"))
            );
        container.MountFolder("/inbox");
        Workload.Fixed.WriteFile(container.PathOf("/inbox/readings.bin"), 10);
        await container.PublishAsync(
            "events",
            Workload.Tagged.Generate(10).Bytes,
            "--layout",
            Workload.Tagged.LayoutPath,
            "--type",
            "frame"
        );

        var worker = container.Start(service.Command);

        await container.ExpectAsync(worker, ["/readyz"], 20);
        using var http = new HttpClient { BaseAddress = await worker.WaitForAddressAsync() };
        var selectors = Regex.Matches(
            string.Join(
                '\n',
                [File.ReadAllText(Repository.PathOf("deploy/prometheus/alerts.yaml")), .. DashboardQueries()]
            ),
            @"\b(ingest_\w+)(\{.*?\})?"
        );
        Assert.NotEmpty(selectors);
        List<string> missing = [];
        await Eventually.HoldsAsync(
            async () =>
            {
                var samples = (await http.GetStringAsync("metrics")).Split('\n');
                missing =
                [
                    .. selectors
                        .Where(selector => !samples.Any(sample => Selects(selector, sample)))
                        .Select(selector => selector.Value),
                ];
                return missing.Count == 0;
            },
            () => string.Join(", ", missing)
        );
    }

    [Fact]
    public async Task Prometheus_takes_its_settings_and_each_alert_fires_when_it_should()
    {
        (
            await Tools.RunAsync("promtool", "check", "config", Repository.PathOf("deploy/prometheus/prometheus.yml"))
        ).Expect(0);
        (
            await Tools.RunAsync("promtool", "test", "rules", Repository.PathOf("deploy/prometheus/alerts.test.yaml"))
        ).Expect(0);

        var alerts = Names("deploy/prometheus/alerts.yaml", "alert");
        Assert.Equal(alerts, Names("deploy/prometheus/alerts.test.yaml", "alertname"));
        Assert.All(alerts, alert =>
            Assert.Contains(alert, File.ReadAllText(Repository.PathOf("docs/guides/operations.md")))
        );

        static List<string> Names(string file, string key) =>
            [
                .. Regex
                    .Matches(File.ReadAllText(Repository.PathOf(file)), $@"- {key}: (\w+)")
                    .Select(match => match.Groups[1].Value),
            ];
    }

    [Fact]
    public async Task Dashboard_queries_are_valid_PromQL()
    {
        using var folder = new TempFolder();
        var rules = DashboardQueries().Select((query, index) => new { record = $"query{index}", expr = Fill(query) });

        var path = folder.Write(
            "rules.yaml",
            JsonSerializer.Serialize(new { groups = new[] { new { name = "dashboard", rules } } })
        );

        (await Tools.RunAsync("promtool", "check", "rules", path)).Expect(0);
    }

    [Fact]
    public async Task Dashboard_counts_what_a_worker_counted_before_its_first_scrape_and_only_once()
    {
        const string Counter = @"ingest_(?!cpu)\w+_total";
        var queries = DashboardQueries().FindAll(query => Regex.IsMatch(query, Counter));
        var series = queries
            .Select(query => Regex.Match(query, Counter).Value)
            .Distinct()
            .Select(name => new { series = $"{name}{{pipeline=\"p\"}}", values = "_x10 600x10" });
        var checks = queries.SelectMany(query =>
            new[]
            {
                Check(query, "10m", expected: query.Contains("$__range") ? 600 : 10),
                Check(query, "20m", expected: 0),
            }
        );
        using var folder = new TempFolder();

        var tests = new[]
        {
            new
            {
                interval = "1m",
                input_series = series,
                promql_expr_test = checks,
            },
        };
        var path = folder.Write("dashboard.test.yaml", JsonSerializer.Serialize(new { tests }));

        Assert.NotEmpty(queries);
        (await Tools.RunAsync("promtool", "test", "rules", path)).Expect(0);

        static object Check(string query, string time, int expected) =>
            new
            {
                expr = $"sum({Fill(query)})",
                eval_time = time,
                exp_samples = new[] { new { labels = "{}", value = expected } },
            };
    }

    /// <summary>Does what Grafana does with its variables, for a window of one minute.</summary>
    private static string Fill(string query) =>
        Regex.Replace(query.Replace("$pipeline", "p").Replace("$__rate_interval_ms", "60000"), @"\$__\w+", "1m");

    /// <summary>The sample has the selector's name, and each label value that it asks for exactly.</summary>
    private static bool Selects(Match selector, string sample) =>
        Regex.IsMatch(sample, $"^{selector.Groups[1]}[{{ ]")
        && Regex.Matches(selector.Groups[2].Value, @"\w+=""\w+""").All(label => sample.Contains(label.Value));

    private static List<string> DashboardQueries()
    {
        using var dashboard = JsonDocument.Parse(File.ReadAllText(Repository.PathOf("deploy/grafana/dashboard.json")));
        return
        [
            .. from panel in dashboard.RootElement.GetProperty("panels").EnumerateArray()
            from target in panel.GetProperty("targets").EnumerateArray()
            select target.GetProperty("expr").GetString()!,
        ];
    }

    private static IEnumerable<(string Source, string Target)> BindMounts(Service service) =>
        service
            .Volumes.Where(volume => volume.StartsWith('.'))
            .Select(volume => volume.Split(':'))
            .Select(parts => (Path.GetFullPath(parts[0], Folder), parts[1]));

    private sealed class ComposeFile
    {
        public Dictionary<string, Service> Services { get; set; } = [];
    }

    private sealed class Service
    {
        public List<string> Command { get; set; } = [];

        public Dictionary<string, string> Environment { get; set; } = [];

        public List<string> Ports { get; set; } = [];

        public List<string> Volumes { get; set; } = [];
    }
}
