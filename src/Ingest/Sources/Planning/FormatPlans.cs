using Ingest.Formats.Inputs.Recognising;
using Ingest.Parsers.Diagnostics;
using Ingest.Settings;

namespace Ingest.Sources.Planning;

/// <summary>The plans of a command that names no layout. Each is made when its format is first asked for.</summary>
internal sealed class FormatPlans(SettingValues settings)
{
    private readonly Dictionary<KnownFormat, FormatPlan> _plans = [];

    private IEnumerable<GivenValue> SelectiveValues => FormatFitter.Selective.SelectMany(settings.ValuesOf);

    public FormatPlan Of(KnownFormat format)
    {
        lock (_plans)
        {
            if (!_plans.TryGetValue(format, out var plan))
            {
                plan = new FormatFitter(format, settings).Fit();
                _plans[format] = plan;
            }

            return plan;
        }
    }

    /// <summary>For a worker, which must find its mistakes before it knows which formats will come.</summary>
    /// <exception cref="UsageException">A value fits no format at all, or is wrong for one that it fits.</exception>
    public void CheckSettingsForAll()
    {
        CheckSettings(KnownFormats.All);
        var values = SelectiveValues.ToList();
        foreach (var format in KnownFormats.All)
        {
            if (values.Exists(value => !Of(format).Misfits.ContainsKey(value)))
            {
                Of(format).Plan.Read.Prepare();
            }
        }
    }

    /// <summary>A value that some format has a use for is no mistake, as its files may come next time.</summary>
    /// <param name="present">The formats of the files at hand. They are tried first.</param>
    /// <exception cref="UsageException">A value fits no format at all.</exception>
    public void CheckSettings(IEnumerable<KnownFormat> present)
    {
        var formats = present.Union(KnownFormats.All).ToList();
        foreach (var value in SelectiveValues)
        {
            if (formats.TrueForAll(format => Of(format).Misfits.ContainsKey(value)))
            {
                var first = Of(formats[0]);
                throw new UsageException(
                    $"{value.Origin.Describe()} fits none of the formats that are recognised without a layout. "
                        + $"With {first.Format.Name}: {first.Misfits[value]}"
                );
            }
        }
    }
}
