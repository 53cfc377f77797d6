using Ingest.Parsers.Model;
using Ingest.Pipeline;
using Ingest.Settings;
using Ingest.Settings.Groups;
using Ingest.Sinks.Rows;
using Ingest.Sources.Files.Routing;
using Ingest.Sources.Planning;
using Microsoft.Extensions.Logging;

namespace Ingest.Sources.Files;

/// <summary>A watched folder, as a kind of source.</summary>
internal sealed class FolderKind : SourceKind
{
    public override SettingGroup Group => FolderSettings.Group;

    public override IReadOnlyList<SettingGroup> SharedGroups => [InputSettings.Group, FileSettings.Group];

    public override Setting ChosenBy => FolderSettings.Watch;

    public override SourceWording Wording =>
        new(Activity: "watches a folder", Subject: "files", Flags: "--watch DIR", Keys: "'watch: DIR'");

    public override ISource Create(SettingValues settings, Layout layout) =>
        new FolderSource(
            FolderSettings.ToOptions(settings),
            TablePlan.Create(layout, LayoutSettings.ToReadOptions(settings))
        );

    public override ISource CreateRecognising(SettingValues settings, Func<string, ILogger> createLog)
    {
        var options = FolderSettings.ToOptions(settings);
        var plans = new FormatPlans(settings);
        plans.CheckSettingsForAll();
        return new FolderSource(options, Unrecognised.Plan) { Recognising = new FolderFormats(plans, createLog) };
    }

    public override void Introduce(IReadOnlyList<PipelineSource> pipelines, IReadOnlyList<string> ownFiles) =>
        FolderSource.Introduce(pipelines, ownFiles);

    public override string? AdviseOnStrayArgument(string argument)
    {
        if (File.Exists(argument))
        {
            return $"A worker watches a folder or a topic. To load one file: ingest load {argument}";
        }

        return Directory.Exists(argument) ? $"A folder is given as: --watch {argument}" : null;
    }
}
