using Ingest.Parsers.Model;

namespace Ingest.Sinks.Mapping;

/// <summary>The row that a value gives, by its user type. <see cref="Other"/> takes any other value.</summary>
internal sealed record RowChoice(IReadOnlyDictionary<UserType, RowShape> ByType, RowShape? Other)
{
    /// <summary>The cases of the record's switch that have <c>-table: false</c>, and so give no row.</summary>
    public IReadOnlyList<UserType> Omitted { get; init; } = [];

    public RowShape? For(UserType? type)
    {
        if (type is null)
        {
            return Other;
        }

        if (ByType.TryGetValue(type, out var row))
        {
            return row;
        }

        return Omitted.Contains(type) ? null : Other;
    }
}
