using Ingest.Parsers.Model;

namespace Ingest.Sinks.Mapping.Drafting;

/// <summary>What a value would be called.</summary>
/// <param name="Name">Its name in the table: the names of the fields that lead to it, joined.</param>
/// <param name="Path">
/// Its identity: the ids of those fields from the top of the layout, with the switch cases taken.
/// </param>
/// <param name="LongName">
/// For a field of the record's switch case: the name that it takes if the usual one is a common field's.
/// </param>
internal readonly record struct Label(string Name, string Path, string? LongName = null)
{
    public Label Then(Field field)
    {
        var name = field.Column.Name ?? field.Name;
        return Extended(name, Path.Length == 0 ? field.Name : $"{Path}.{field.Name}");
    }

    /// <summary>A field that drops its prefix still needs a name if it is a column or a table itself.</summary>
    public Label OrNameOf(Field field) => Name.Length == 0 ? this with { Name = field.Name } : this;

    public Label Suffixed(string suffix) => Extended(suffix, $"{Path}:{suffix}");

    private Label Extended(string name, string path) =>
        new(SqlNames.Join(Name, name), path, LongName is null ? null : SqlNames.Join(LongName, name));
}
