using Microsoft.Extensions.Logging;

namespace Ingest.Telemetry;

/// <summary>
/// Lets each kind of event through in a burst, and then once a second. The same words twice in a row wait for a minute.
/// </summary>
internal sealed class LogLimiter(TimeProvider time)
{
    public const int Burst = 20;

    /// <summary>
    /// The Kafka client's own trace. It exists only where the user asks for it, and is of no use with lines missing.
    /// </summary>
    public const string UnlimitedEvent = "KafkaClientDebug";

    public static readonly TimeSpan RepeatInterval = TimeSpan.FromMinutes(1);

    // Events are declared in the code, so their number is bounded.
    private readonly Dictionary<(int, string?), Allowance> _allowances = [];

    /// <summary>Null to leave the event out; else how many of its kind were left out before it.</summary>
    public long? Admit(EventId kind, string message)
    {
        if (kind.Name == UnlimitedEvent)
        {
            return 0;
        }

        var now = time.GetTimestamp();
        lock (_allowances)
        {
            var key = (kind.Id, kind.Name);
            var last = _allowances.GetValueOrDefault(key, new Allowance(Burst, now, Message: null, Suppressed: 0));
            var elapsed = time.GetElapsedTime(last.Timestamp, now);
            var lines = Math.Min(Burst, last.Lines + elapsed.TotalSeconds);
            var isEarlyRepeat = message == last.Message && elapsed < RepeatInterval;
            if (lines < 1 || isEarlyRepeat)
            {
                _allowances[key] = last with { Suppressed = last.Suppressed + 1 };
                return null;
            }

            _allowances[key] = new Allowance(lines - 1, now, message, Suppressed: 0);
            return last.Suppressed;
        }
    }

    /// <summary>What was left after the last line that was written.</summary>
    private readonly record struct Allowance(double Lines, long Timestamp, string? Message, long Suppressed);
}
