namespace Ingest.Sinks.Errors;

internal enum FailureKind
{
    /// <summary>Waiting can mend it. If it struck a COMMIT, the transaction may have landed.</summary>
    Outage,

    /// <summary>A login, a certificate or a privilege is wrong, or the database does not exist.</summary>
    RefusedAccess,

    /// <summary>Anything else: the server's last word, or a fault of our own.</summary>
    Other,
}
