using Ingest.Formats.Inputs.Recognising;
using Ingest.Settings;
using Ingest.Sinks.Rows;

namespace Ingest.Sources.Planning;

/// <summary>How the files of one recognised format are read.</summary>
/// <param name="Settings">The command's, without <paramref name="Misfits"/>.</param>
/// <param name="Misfits">The values that do not fit the format, each with the error that it would cause.</param>
internal sealed record FormatPlan(
    KnownFormat Format,
    SettingValues Settings,
    TablePlan Plan,
    IReadOnlyDictionary<GivenValue, string> Misfits
)
{
    /// <summary>A sentence for each value that the format goes without.</summary>
    public List<string> DescribeMisfits() => [.. Misfits.Keys.Select(Describe)];

    /// <summary>A map's value may be a secret, so only its key is shown.</summary>
    private string Describe(GivenValue misfit) =>
        $"{misfit.Setting.Flag} {misfit.Key ?? misfit.Value} does not fit the {Format.Name} format, "
        + "so it has no effect on those files.";
}
