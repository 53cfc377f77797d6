using Npgsql;

namespace Ingest.Sinks.Copy;

/// <summary>The server will not store some row of a batch. The transaction is lost; the batch can load without that row's record.</summary>
internal sealed class RowsRefusedException(int tableIndex, PostgresException error) : Exception(error.MessageText, error)
{
    public int TableIndex { get; } = tableIndex;

    public PostgresException Error { get; } = error;
}
