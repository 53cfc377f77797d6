using Confluent.Kafka;

namespace Ingest.Sources.Kafka.Partitions;

/// <summary>How the fetches of one partition are going. The polling thread owns it.</summary>
internal sealed class FetchState(TimeProvider time)
{
    /// <summary>How often a partition without messages is asked for its end, to see that fetches still work.</summary>
    public static readonly TimeSpan AskInterval = TimeSpan.FromSeconds(3);

    /// <summary>
    /// When a fetch at the partition's end fails, the client first reports the end, and then the error. So an end
    /// counts as a success only if no error has come for this long.
    /// </summary>
    private static readonly TimeSpan ErrorLifetime = AskInterval + TimeSpan.FromSeconds(1);

    private long _failedAt;

    /// <summary>A fetch has succeeded since the last health check, which clears this.</summary>
    public bool HasSucceeded { get; set; }

    /// <summary>The client last reported the end or an error, which it may not repeat unless it is asked.</summary>
    public bool WaitsToBeAsked { get; set; }

    public TimeSpan TimeWithoutSuccess { get; set; }

    /// <summary>The last error since the last success.</summary>
    public ErrorCode Error { get; private set; }

    /// <summary>Why the client cannot read the next batch. Later messages that it hands over are ignored.</summary>
    public string? Damage { get; set; }

    public bool IsDamaged => Damage is not null;

    public void NoteMessage()
    {
        HasSucceeded = true;
        WaitsToBeAsked = false;
        Error = ErrorCode.NoError;
    }

    public void NoteEnd()
    {
        if (Error == ErrorCode.NoError || time.GetElapsedTime(_failedAt) > ErrorLifetime)
        {
            NoteMessage();
        }

        WaitsToBeAsked = true;
    }

    public void NoteError(ErrorCode error)
    {
        WaitsToBeAsked = true;
        Error = error;
        _failedAt = time.GetTimestamp();
    }
}
