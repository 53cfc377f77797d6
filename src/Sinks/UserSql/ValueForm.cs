namespace Ingest.Sinks.UserSql;

internal enum ValueForm
{
    Text,
    Number,
    Boolean,
    Json,

    /// <summary>A date, a time of day, or both.</summary>
    Time,
}
