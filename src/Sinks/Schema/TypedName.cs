using Ingest.Parsers.Text;

namespace Ingest.Sinks.Schema;

/// <summary>A name as a user types it in an option: in any case, and with accents in either form.</summary>
internal static class TypedName
{
    public static bool Means(string typed, string name) =>
        Accents.Compose(typed).Equals(Accents.Compose(name), StringComparison.OrdinalIgnoreCase);

    /// <returns>The name that is meant, or else the text as it was typed.</returns>
    public static string Resolve(string typed, IReadOnlyCollection<string> names) =>
        names.Contains(typed) ? typed : names.FirstOrDefault(name => Means(typed, name), typed);
}
