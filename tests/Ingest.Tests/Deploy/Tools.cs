namespace Ingest.Tests.Deploy;

/// <summary>Runs the outside programs that check what is in <c>deploy</c>.</summary>
internal static class Tools
{
    public static async Task<CommandResult> RunAsync(string program, params string[] arguments)
    {
        await using var runner = new CommandRunner { Program = program };
        return await runner.RunProcessAsync(arguments);
    }

    public static async Task<string> KustomizeAsync(string folder)
    {
        // scripts/install-dependencies puts one here if the system's is too old.
        var own = Repository.PathOf("artifacts/tools/kubectl");
        await using var runner = new CommandRunner { Program = File.Exists(own) ? own : "kubectl" };

        // Some builds of kubectl first ask the cluster for its version. This one is nobody's.
        runner.Variables["KUBECONFIG"] = runner.Folder.Write(
            "kubeconfig",
            $$$"""
            {"apiVersion": "v1", "kind": "Config", "current-context": "none",
             "contexts": [{"name": "none", "context": {"cluster": "none"}}],
             "clusters": [{"name": "none", "cluster": {"server": "http://127.0.0.1:{{{TestServer.FreePort()}}}"}}]}
            """
        );
        var built = (await runner.RunProcessAsync("kustomize", Repository.PathOf(folder))).Expect(0);
        Assert.Equal("", built.Error);
        return built.Out;
    }
}
