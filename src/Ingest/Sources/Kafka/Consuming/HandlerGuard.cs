using System.Runtime.ExceptionServices;
using Ingest.Sources.Kafka.Client;

namespace Ingest.Sources.Kafka.Consuming;

/// <summary>
/// Calls the consumer's handlers safely. The client calls them from native code, which no exception may cross, so a
/// failure is kept for the polling loop. After the session has ended, it calls them on another thread, and they are
/// skipped.
/// </summary>
internal sealed class HandlerGuard(nint consumer, CancellationToken sessionEnded)
{
    private ExceptionDispatchInfo? _failure;

    public void Call(Action handler)
    {
        if (sessionEnded.IsCancellationRequested || _failure is not null)
        {
            return;
        }

        try
        {
            handler();
        }
        catch (Exception failure)
        {
            _failure = ExceptionDispatchInfo.Capture(failure);
            PolledMessage.EndPoll(consumer);
        }
    }

    public void ThrowIfFailed() => _failure?.Throw();
}
