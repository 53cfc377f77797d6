namespace Ingest.Telemetry;

/// <summary>Why a pipeline loads nothing from its source, or from a part of it. Each is a label of one gauge.</summary>
internal enum SilenceReason
{
    /// <summary>The brokers or the folder do not answer.</summary>
    Unreachable,

    /// <summary>The login, TLS or a permission is refused.</summary>
    Refused,

    /// <summary>What the settings name does not exist, or a pattern matches nothing.</summary>
    Missing,

    /// <summary>The source answers, and hands nothing over.</summary>
    Stalled,

    /// <summary>Input arrives, and none of it can be loaded.</summary>
    Failing,
}

/// <summary>
/// The states in which a pipeline gets nothing, or fails everything. While there is one, the pipeline is waiting: it is
/// not ready, and the gauge and the page show it. Any thread may call it.
/// </summary>
internal sealed class Silences
{
    private const int MaxToldMessages = 8;

    private readonly SortedDictionary<string, Silence> _bySubject = new(StringComparer.Ordinal);

    public bool IsEmpty => Read().Length == 0;

    /// <summary>Starts a silence, or brings its words up to date.</summary>
    /// <param name="subject">What it is about, such as "cluster" or "topic events". A subject has one silence.</param>
    /// <param name="message">Whole sentences, with no secret and no data: <c>/readyz</c> shows them to anybody.</param>
    /// <returns>True if the subject or its reason is new, and the caller should therefore log it.</returns>
    public bool Begin(string subject, SilenceReason reason, string message)
    {
        lock (_bySubject)
        {
            var isNew = _bySubject.GetValueOrDefault(subject)?.Reason != reason;
            _bySubject[subject] = new Silence(reason, message);
            return isNew;
        }
    }

    /// <summary>True if the subject had a silence.</summary>
    public bool End(string subject)
    {
        lock (_bySubject)
        {
            return _bySubject.Remove(subject);
        }
    }

    public bool Has(SilenceReason reason) => Array.Exists(Read(), silence => silence.Reason == reason);

    public IEnumerable<string> Describe()
    {
        var all = Read();
        var told = all.Take(MaxToldMessages).Select(silence => silence.Message);
        var untoldCount = all.Length - MaxToldMessages;
        return untoldCount > 0 ? told.Append($"The log names {untoldCount} more.") : told;
    }

    private Silence[] Read()
    {
        lock (_bySubject)
        {
            return [.. _bySubject.Values];
        }
    }

    private sealed record Silence(SilenceReason Reason, string Message);
}
