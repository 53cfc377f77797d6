using System.Collections.Concurrent;
using Ingest.Benchmarks.Harness;
using Ingest.Sinks.Mapping;
using Ingest.Sinks.Schema;
using Ingest.Sinks.Statements;
using Npgsql;

namespace Ingest.Benchmarks.Baselines;

/// <summary>
/// What the server can take at best: the product's own rows, already encoded and in memory, sent into the same tables
/// over open connections, with one COPY and one commit for each table and connection, and no ledger.
/// </summary>
internal sealed class CopyCeiling
{
    private static readonly byte[] Signature = [.. "PGCOPY\n"u8, 0xff, .. "\r\n\0"u8, .. new byte[8]];
    private static readonly byte[] Trailer = [0xff, 0xff];

    private readonly Log _log;
    private readonly IReadOnlyList<Table> _tables;
    private readonly List<byte[]>[] _pieces;

    public CopyCeiling(Log log)
    {
        var plan = log.CreatePlan();
        _log = log;
        _tables = plan.Tables;
        _pieces = [.. plan.Tables.Select(_ => new List<byte[]>())];
        log.RequireAll(new OneThreadDecoder(plan).Decode(log.Path, batchBytes: 1 << 20, onRows: rows =>
            {
                foreach (var table in _tables.Where(table => rows.Tables[table.Id].Count > 0))
                {
                    _pieces[table.Id].Add(rows.Tables[table.Id].Buffer.Span.ToArray());
                }
            }));
    }

    public Task CreateTablesAsync(TestDatabase database) =>
        database.ExecuteAsync(Ddl.Script(new TableOptions(_log.Workload.Name), _tables));

    /// <returns>The seconds that it took.</returns>
    public async Task<double> LoadAsync(TestDatabase database, int connectionCount)
    {
        await CreateTablesAsync(database);
        ConcurrentQueue<byte[]>[] queues = [.. _pieces.Select(pieces => new ConcurrentQueue<byte[]>(pieces))];
        var connections = await Task.WhenAll(
            Enumerable
                .Range(0, connectionCount)
                .Select(_ => database.Database.ConnectAsync(CancellationToken.None).AsTask())
        );
        var seconds = await Bench.TimeAsync(() =>
            Task.WhenAll(
                connections.Select(connection =>
                    Task.Factory.StartNew(
                        () => Send(connection, queues),
                        CancellationToken.None,
                        TaskCreationOptions.LongRunning,
                        TaskScheduler.Default
                    )
                )
            )
        );
        Array.ForEach(connections, connection => connection.Dispose());
        return seconds;
    }

    private void Send(NpgsqlConnection connection, ConcurrentQueue<byte[]>[] queues)
    {
        foreach (var table in _tables.Where(table => !queues[table.Id].IsEmpty))
        {
            using var copy = connection.BeginRawBinaryCopy(
                $"COPY {Sql.Name(_log.Workload.Name, table.Name)} FROM STDIN (FORMAT binary)"
            );
            copy.Write(Signature);
            while (queues[table.Id].TryDequeue(out var piece))
            {
                copy.Write(piece);
            }

            copy.Write(Trailer);
        }
    }
}
