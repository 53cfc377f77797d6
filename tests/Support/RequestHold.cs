namespace Ingest.TestSupport;

/// <summary>Makes a <see cref="FaultyProxy"/>'s clients wait at one step of their work, until it is disposed.</summary>
internal sealed class RequestHold(byte[] text) : IDisposable
{
    private readonly TaskCompletionSource _reached = new(TaskCreationOptions.RunContinuationsAsynchronously);
    private readonly TaskCompletionSource _released = new(TaskCreationOptions.RunContinuationsAsynchronously);

    /// <summary>Ends once a request waits.</summary>
    public Task Reached => _reached.Task;

    public Task Pass(ReadOnlySpan<byte> request)
    {
        if (request.IndexOf(text) < 0)
        {
            return Task.CompletedTask;
        }

        _reached.TrySetResult();
        return _released.Task;
    }

    public void Dispose() => _released.TrySetResult();
}
