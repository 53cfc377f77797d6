using Ingest.Sinks.Ledger;
using Ingest.Sinks.Retrying;
using Npgsql;

namespace Ingest.Pipeline;

/// <summary>
/// The ledger as a source uses it outside its units. Work is repeated through outages, so it must be safe to repeat.
/// </summary>
internal sealed class Destination(RetryPolicy retry, string schema, WorkerLease lease)
{
    public string Schema => schema;

    public WorkerLease Lease => lease;

    public Task<T> RunAsync<T>(
        Func<NpgsqlConnection, CancellationToken, Task<T>> work,
        CancellationToken cancellation
    ) =>
        retry.RunAsync(
            async token =>
            {
                await using var connection = await retry.Database.ConnectAsync(token);
                await lease.Witness.CheckAsync(connection, [], token);
                var result = await work(connection, token);
                await lease.Witness.SignAsync(connection, token);
                return result;
            },
            cancellation
        );

    public Task RunAsync(Func<NpgsqlConnection, CancellationToken, Task> work, CancellationToken cancellation) =>
        RunAsync(
            async (connection, token) =>
            {
                await work(connection, token);
                return true;
            },
            cancellation
        );
}
