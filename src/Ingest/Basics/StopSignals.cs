using System.Runtime.InteropServices;

namespace Ingest.Basics;

/// <summary>
/// Turns the first SIGTERM, SIGHUP or Ctrl+C into a request to stop. A second Ctrl+C ends the process at once.
/// </summary>
internal sealed class StopSignals : IDisposable
{
    private readonly CancellationTokenSource _stopping = new();
    private PosixSignalRegistration[] _registrations = [];
    private int _interruptCount;

    public CancellationToken Listen()
    {
        _registrations = [Register(PosixSignal.SIGTERM), Register(PosixSignal.SIGINT), Register(PosixSignal.SIGHUP)];
        return _stopping.Token;
    }

    public void Dispose()
    {
        foreach (var registration in _registrations)
        {
            registration.Dispose();
        }
    }

    private PosixSignalRegistration Register(PosixSignal signal) => PosixSignalRegistration.Create(signal, Handle);

    private void Handle(PosixSignalContext context)
    {
        context.Cancel = true;
        if (context.Signal == PosixSignal.SIGINT)
        {
            var count = Interlocked.Increment(ref _interruptCount);
            context.Cancel = count == 1;
        }

        _ = _stopping.CancelAsync();
    }
}
