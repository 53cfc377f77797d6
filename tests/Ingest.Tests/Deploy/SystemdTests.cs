using Ingest.TestSupport.Workloads;

namespace Ingest.Tests.Deploy;

public sealed class SystemdTests
{
    private static readonly string Unit = File.ReadAllText(Repository.PathOf("deploy/systemd/ingest.service"));

    private static readonly string[] CommandLine = Value("ExecStart").Split(' ');

    [Fact]
    public async Task Systemd_finds_nothing_wrong_with_the_unit()
    {
        Assert.SkipUnless(OperatingSystem.IsLinux(), "systemd runs only on Linux.");
        using var folder = new TempFolder();

        var result = await Tools.RunAsync(
            "systemd-analyze",
            "verify",
            folder.Write("ingest.service", Unit.Replace(CommandLine[0], CommandRunner.BuiltProgram))
        );

        // It only warns of a key that it does not know.
        Assert.DoesNotContain("ingest.service", result.Expect(0).Error);
    }

    [Fact]
    public async Task Command_loads_with_the_units_own_arguments_and_variables()
    {
        await using var service = await StandIn.CreateAsync();
        service.MountFile("/etc/ingest/ingest.yaml", "layout: fixed.ksy\nwatch: /srv/logs\n");
        service.MountFile("/etc/ingest/fixed.ksy", File.ReadAllText(Workload.Fixed.LayoutPath));
        service.MountFolder("/srv/logs");
        Workload.Fixed.WriteFile(service.PathOf("/srv/logs/readings.bin"), 10);
        service.SetVariable(Value("Environment").Split('=')[0], Value("Environment").Split('=')[1]);
        service.SetVariable("INGEST_DB", "from the environment file");

        var worker = service.Start(CommandLine[1..]);

        await service.ExpectAsync(worker, ["/readyz"], 10);
        Assert.DoesNotContain("ignored", (await worker.StopAsync()).Expect(0).Error);
    }

    private static string Value(string key) =>
        Unit.Split('\n').Single(line => line.StartsWith($"{key}="))[(key.Length + 1)..];
}
