namespace Ingest.Sinks.Queries;

/// <summary>The sources that a query or a repair is about. Null means any.</summary>
internal sealed record SourceFilter(string? Schema, long[]? Ids = null)
{
    /// <summary>
    /// A condition on the source <c>s</c>, which takes <see cref="Arguments"/> as <c>$1</c> and <c>$2</c>.
    /// </summary>
    public const string Condition =
        "($1::text is null or s.schema_name = $1) and ($2::bigint[] is null or s.id = any($2))";

    /// <summary>Whether the source <c>s</c> is of the kind <see cref="StoredSourceKind.Messages"/>.</summary>
    public const string IsOfMessages = "(s.kind <> 'file')";

    public object?[] Arguments => [Schema, Ids];
}
