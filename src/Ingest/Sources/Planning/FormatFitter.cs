using Ingest.Formats.Inputs.Recognising;
using Ingest.Formats.Layouts;
using Ingest.Parsers.Analysis;
using Ingest.Parsers.Diagnostics;
using Ingest.Parsers.Interpreting;
using Ingest.Parsers.Model;
using Ingest.Settings;
using Ingest.Settings.Groups;
using Ingest.Sinks.Rows;
using Ingest.Sinks.Schema;

namespace Ingest.Sources.Planning;

/// <summary>Plans one format with those of the settings that fit it, by trying each value that names a part.</summary>
internal sealed class FormatFitter(KnownFormat format, SettingValues given)
{
    private readonly Dictionary<GivenValue, string> _misfits = [];

    /// <summary>The settings whose values name something that a layout may lack.</summary>
    public static IEnumerable<Setting> Selective =>
        [
            LayoutSettings.Type,
            LayoutSettings.Param,
            LayoutSettings.Payload,
            TableSettings.PartitionBy,
            TableSettings.Index,
        ];

    private SettingValues Fitting => given.Without(_misfits.Keys);

    public FormatPlan Fit()
    {
        var layout = new LayoutSource(given).Link(LayoutLoader.Load(format.Name), LeaveOutPayload);
        var names = LayoutSettings.ToReadOptions(given).Limits.Names;
        Try(LayoutSettings.Type, type => RecordStream.Find(layout, (string)type.Value, names));
        Try(LayoutSettings.Param, parameter => RequireParameter(layout, parameter.Key!));

        var plan = TablePlan.Create(layout, LayoutSettings.ToReadOptions(Fitting));
        var partitioning = TableSettings.ToOptions(given, layout).Partitioning;
        Try(TableSettings.PartitionBy, _ => partitioning!.Check(plan.Tables));
        Try(TableSettings.Index, index => IndexRequest.Parse([(string)index.Value], plan.Tables));

        var settings = Fitting;
        if (!settings.IsGiven(TableSettings.PartitionBy))
        {
            settings = settings.Without(TableSettings.Interval, TableSettings.Retention);
        }

        return new FormatPlan(format, settings, plan, _misfits);
    }

    private static void RequireParameter(Layout layout, string name)
    {
        var isOfPayload = Parameters.NamesTakenByPayloads(layout).Contains(name);
        if (!isOfPayload && !layout.Root.Parameters.Any(parameter => parameter.Name == name))
        {
            throw new UsageException($"{LayoutSettings.Param.Flag} {name}: the layout has no such parameter.");
        }
    }

    private void LeaveOutPayload(string text, string reason)
    {
        foreach (var value in given.ValuesOf(LayoutSettings.Payload).Where(value => text.Equals(value.Value)))
        {
            _misfits[value] = reason;
        }
    }

    private void Try(Setting setting, Action<GivenValue> use)
    {
        foreach (var value in given.ValuesOf(setting))
        {
            try
            {
                use(value);
            }
            catch (UsageException misfit)
            {
                _misfits[value] = misfit.Message;
            }
        }
    }
}
