using System.ComponentModel;
using Microsoft.Win32.SafeHandles;

namespace Ingest.Sinks.Embedded;

/// <summary>A lock between processes. The kernel lets go of it however its holder ends.</summary>
internal sealed class FileLock : IDisposable
{
    private const int Shared = 1;
    private const int Exclusive = 2;
    private const int NoWait = 4;
    private const int Unlock = 8;

    private readonly SafeFileHandle _file;

    private FileLock(string path) => _file = Posix.OpenUnlocked(path);

    private static int WouldBlock => OperatingSystem.IsLinux() ? 11 : 35;

    public static Task<FileLock> ShareAsync(string path, TimeProvider time, CancellationToken cancellation) =>
        TakeAsync(path, Shared, time, cancellation);

    public static Task<FileLock> TakeAsync(string path, TimeProvider time, CancellationToken cancellation) =>
        TakeAsync(path, Exclusive, time, cancellation);

    /// <summary>Turns a shared lock into the only one, if no other is held.</summary>
    public bool TryMakeExclusive() => Try(Exclusive);

    public void Dispose()
    {
        // Closing is not enough while a child that is being started still has a copy of the descriptor.
        if (!_file.IsClosed)
        {
            _ = Posix.Lock(_file, Unlock);
        }

        _file.Dispose();
    }

    private static async Task<FileLock> TakeAsync(
        string path,
        int kind,
        TimeProvider time,
        CancellationToken cancellation
    )
    {
        var fileLock = new FileLock(path);
        try
        {
            while (!fileLock.Try(kind))
            {
                await Polling.PauseAsync(time, cancellation);
            }

            return fileLock;
        }
        catch
        {
            fileLock.Dispose();
            throw;
        }
    }

    private bool Try(int kind)
    {
        if (Posix.Lock(_file, kind | NoWait) == 0)
        {
            return true;
        }

        var error = new Win32Exception();
        if (error.NativeErrorCode != WouldBlock)
        {
            throw new IOException($"its file system cannot lock files ({error.Message})");
        }

        return false;
    }
}
