using Ingest.Pipeline;
using Ingest.Sinks.Ledger.Files;
using Ingest.Sources.Files.Identity;

namespace Ingest.Sources.Files.Loading;

/// <summary>Takes sources from other workers without waiting for their leases to run out.</summary>
internal sealed class TakeOver(Destination destination, FileRegistry registry)
{
    /// <summary>Each only once, or two commands that load one file would take it from each other for ever.</summary>
    private readonly HashSet<long> _seizedOnce = [];

    /// <summary>Seizes the sources that files are waiting for, and returns their ids.</summary>
    public long[] Seize(List<Decision> decisions, CancellationToken cancellation)
    {
        long[] ids =
        [
            .. decisions
                .Select(decision => decision.Identification)
                .OfType<Identification.Busy>()
                .Where(busy => busy.Source.HolderId != destination.Lease.Id)
                .Select(busy => busy.Source.Id)
                .Except(_seizedOnce),
        ];
        if (ids.Length > 0)
        {
            _seizedOnce.UnionWith(ids);
            destination.RunBlocking((connection, token) => registry.SeizeAsync(connection, ids, token), cancellation);
        }

        return ids;
    }

    public void Release(List<long> ids, CancellationToken cancellation) =>
        destination.RunBlocking(
            (connection, token) => registry.ReleaseAsync(connection, [.. ids], token),
            cancellation
        );
}
