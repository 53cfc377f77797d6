namespace Ingest.Sinks.UserSql;

/// <summary>The kind of a value in a result, as far as printing it depends on that.</summary>
internal enum ValueForm
{
    Text,
    Number,
    Boolean,
    Json,

    /// <summary>A date, a time of day, or both.</summary>
    Time,
}
