using Ingest.Pipeline;
using Npgsql;

namespace Ingest.Sources.Files.Identity;

/// <summary>Files are read on a thread of their own, which waits for the ledger as it waits for a read.</summary>
internal static class BlockingLedger
{
    public static T RunBlocking<T>(
        this Destination destination,
        Func<NpgsqlConnection, CancellationToken, Task<T>> work,
        CancellationToken cancellation
    ) => destination.RunAsync(work, cancellation).Await();

    public static void RunBlocking(
        this Destination destination,
        Func<NpgsqlConnection, CancellationToken, Task> work,
        CancellationToken cancellation
    ) => destination.RunAsync(work, cancellation).Await();
}
