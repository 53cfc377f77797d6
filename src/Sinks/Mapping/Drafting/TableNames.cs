namespace Ingest.Sinks.Mapping.Drafting;

/// <summary>Hands out the names of one layout's tables.</summary>
/// <param name="foreign">The names that the tables of other layouts in the schema have.</param>
internal sealed class TableNames(string layoutId, HashSet<string> foreign)
{
    public const string Header = "header";

    private readonly SqlNames _names = new([Header, .. foreign]);

    /// <summary>A name that a table of another layout has gets this layout's id in front.</summary>
    public string Take(string wanted, string path) =>
        _names.Take(foreign.Contains(wanted) ? SqlNames.Join(layoutId, wanted) : wanted, path);
}
