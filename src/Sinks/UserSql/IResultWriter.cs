namespace Ingest.Sinks.UserSql;

/// <summary>Takes the results of a user's statements as they arrive.</summary>
internal interface IResultWriter
{
    void Start(IReadOnlyList<ResultColumn> columns);

    /// <summary>Each value is the server's text for it, or null.</summary>
    void Add(string?[] values);

    void Finish();
}
