using Ingest.Parsers.Rows;
using Ingest.Parsers.Tables;
using Ingest.Sinks.Connections;
using Ingest.Sinks.Copy;
using Npgsql;

namespace Ingest.Sinks.Schema;

/// <summary>A layout's tables in one schema, checked and ready for rows. It is shared between writers.</summary>
internal sealed class TableSet
{
    public string Schema => throw new NotImplementedException();

    public static Task<TableSet> OpenAsync(Database database, TableOptions options, IReadOnlyList<Table> tables, CancellationToken cancellation) => throw new NotImplementedException();

    public ValueTask PrepareAsync(RowBatch rows, CancellationToken cancellation) => throw new NotImplementedException();

    public Task WriteAsync(NpgsqlTransaction transaction, RowBatch rows, CancellationToken cancellation) => throw new NotImplementedException();

    public Task<Refusals> FindRefusalsAsync(NpgsqlTransaction transaction, RowBatch rows, CancellationToken cancellation) => throw new NotImplementedException();

    public Task DeleteHeaderAsync(NpgsqlTransaction transaction, long sourceId, CancellationToken cancellation) => throw new NotImplementedException();

    public Task ExpireAsync(CancellationToken cancellation) => throw new NotImplementedException();
}
