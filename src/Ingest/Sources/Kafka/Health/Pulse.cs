using System.Diagnostics;
using Confluent.Kafka;

namespace Ingest.Sources.Kafka.Health;

/// <summary>What the broker last said about a partition. The polling thread owns it.</summary>
internal sealed class Pulse
{
    /// <summary>A failed fetch that names the end's offset is told as the end first, and then as an error.</summary>
    private static readonly TimeSpan ErrorLife = FetchWatch.AskInterval + TimeSpan.FromSeconds(1);

    private long _failedAt;

    /// <summary>A fetch has succeeded since <see cref="FetchWatch"/> last looked.</summary>
    public bool IsFresh { get; set; }

    /// <summary>The last word was the partition's end or an error, which the client may not repeat unasked.</summary>
    public bool IsAtRest { get; set; }

    /// <summary>How long it has been fetched without success.</summary>
    public TimeSpan Quiet { get; set; }

    /// <summary>The last error since the last success.</summary>
    public ErrorCode Error { get; private set; }

    /// <summary>Why the client cannot read the next batch. What it hands over from behind that is ignored.</summary>
    public string? Damage { get; set; }

    public void NoteMessage()
    {
        IsFresh = true;
        IsAtRest = false;
        Error = ErrorCode.NoError;
    }

    public void NoteEnd()
    {
        if (Error == ErrorCode.NoError || Stopwatch.GetElapsedTime(_failedAt) > ErrorLife)
        {
            NoteMessage();
        }

        IsAtRest = true;
    }

    public void NoteError(ErrorCode error)
    {
        IsAtRest = true;
        Error = error;
        _failedAt = Stopwatch.GetTimestamp();
    }
}
