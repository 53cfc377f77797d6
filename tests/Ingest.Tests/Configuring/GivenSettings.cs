using Ingest.Basics;
using Ingest.Cli;
using Ingest.Commands.Run;
using Ingest.Configuring;
using Ingest.Settings;

namespace Ingest.Tests.Configuring;

/// <summary>Flags, variables and a settings file, read as <c>ingest run</c> reads them.</summary>
internal sealed class GivenSettings : IDisposable
{
    public TempFolder Folder { get; } = new();

    public string[] Flags { get; init; } = [];

    public Dictionary<string, string> Variables { get; } = [];

    public StringWriter Warnings { get; } = new();

    public string Yaml
    {
        init => Variables[SettingVariables.Config] = Folder.Write("ingest.yaml", value);
    }

    public Configuration Read()
    {
        var command = RunCommand.Create();
        return new ConfigurationReader(command.Flags, Dispatcher.Parse(command, Flags), Variables, Warnings).Read();
    }

    public T Get<T>(Setting<T> setting) => Read().Chosen.Get(setting);

    /// <summary>The lines that the user sees, with paths cut down to what follows the folder.</summary>
    public string[] Mistakes()
    {
        var failure = Failure.Of(Assert.ThrowsAny<Exception>(Read));
        Assert.Equal(ExitCode.Usage, failure.Code);
        return failure.Message.Replace($"{Folder.Path}/", "").Split('\n');
    }

    public void Dispose() => Folder.Dispose();
}
