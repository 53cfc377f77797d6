namespace Ingest.Sinks.Errors;

/// <summary>
/// A service is unreachable or refuses us: exit 3. The message names its address and holds no secret.
/// </summary>
internal sealed class ServiceException(string message, Exception? cause = null) : Exception(message, cause)
{
    /// <summary>Nobody has waited for this to pass yet, and it may.</summary>
    public bool IsTemporary { get; init; }
}
