using Ingest.Sinks.Fitting;
using Ingest.Sinks.Mapping;
using Ingest.Sinks.Partitions;
using Ingest.Sinks.Rows;
using Ingest.Sinks.Statements;

namespace Ingest.Sinks.Copy;

/// <summary>A stored table that was found to fit, and how rows are sent to it.</summary>
internal sealed class CopyTarget(TableComparison fit, string? signature, PartitionedTable? partitions)
{
    private readonly bool _hasOwnPartitions = fit.Stored.IsPartitioned && partitions is null;
    private int _writerCount;
    private volatile bool _sparesLocks;

    public Table Table { get; } = fit.Table;

    public string QuotedName { get; } = fit.QuotedName;

    public uint Oid { get; } = fit.Stored.Oid;

    public bool IsPartitioned { get; } = fit.Stored.IsPartitioned;

    /// <summary>The columns that our rows fill.</summary>
    public string[] ColumnNames { get; } = fit.Names;

    public string Statement { get; } = $"COPY {fit.QuotedName} ({Sql.Names(fit.Names)}) FROM STDIN (FORMAT binary)";

    /// <summary>The table's columns as they were when it was checked.</summary>
    public string? Signature { get; } = signature;

    /// <summary>Null if the rows can be sent as they are.</summary>
    public RowWidener? Widener { get; } = fit.SendAs.Any(type => type is not null) ? new RowWidener(fit.SendAs) : null;

    public PartitionedTable? Partitions { get; } = partitions;

    public required int PartitionsPerCopy { get; init; }

    public bool HasDeferredChecks { get; } = fit.Stored.HasDeferredChecks;

    public bool MaySkipRows { get; } = fit.Stored.MaySkipRows;

    public bool HasContestedKey { get; } = fit.Stored.HasContestedKey;

    /// <summary>The header's table, or one of its child tables.</summary>
    public bool IsHeader { get; } = RootOf(fit.Table).Kind == TableKind.Header;

    public bool HasPosition { get; } = fit.Table.Columns is [_, _, { Name: Table.PositionColumn }, ..];

    /// <summary>Whether a writer of this process is sending rows to it now.</summary>
    public bool IsInUse => Volatile.Read(ref _writerCount) > 0;

    /// <summary>Cuts rows into pieces that each get a COPY of their own. Usually there is one.</summary>
    public IEnumerable<ReadOnlyMemory<byte>> CutIntoStatements(ReadOnlyMemory<byte> rows)
    {
        if (_sparesLocks)
        {
            return CutSmall(rows);
        }

        return Partitions?.CutIntoStatements(rows, PartitionsPerCopy) ?? [rows];
    }

    /// <summary>For a table whose partitions we do not know, once the server has run out of locks.</summary>
    public void SpareLocks() => _sparesLocks = _hasOwnPartitions;

    public Usage Use()
    {
        Interlocked.Increment(ref _writerCount);
        return new Usage(this);
    }

    /// <summary>Each row may lie in a partition of its own.</summary>
    private IEnumerable<ReadOnlyMemory<byte>> CutSmall(ReadOnlyMemory<byte> rows)
    {
        while (!rows.IsEmpty)
        {
            var reader = new RowReader(rows.Span);
            for (var count = 0; count < PartitionsPerCopy && !reader.IsAtEnd; count++)
            {
                reader.SkipCells(reader.StartRow());
            }

            var length = reader.Position;
            yield return rows[..length];
            rows = rows[length..];
        }
    }

    private static Table RootOf(Table table) => table.Parent is null ? table : RootOf(table.Parent);

    internal readonly struct Usage(CopyTarget target) : IDisposable
    {
        public void Dispose() => Interlocked.Decrement(ref target._writerCount);
    }
}
