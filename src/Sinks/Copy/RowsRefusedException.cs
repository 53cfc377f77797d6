using Ingest.Sinks.Mapping;
using Npgsql;

namespace Ingest.Sinks.Copy;

/// <summary>
/// The server will not store some row of a batch. The transaction is lost; the batch can load without that row's
/// record.
/// </summary>
internal sealed class RowsRefusedException : Exception
{
    public RowsRefusedException(Table table, PostgresException error)
        : base(error.MessageText, error)
    {
        Table = table;
    }

    public RowsRefusedException(Table table, Refusals found)
        : base("a trigger skips rows")
    {
        Table = table;
        Found = found;
    }

    public Table Table { get; }

    /// <summary>What the server said, unless the records are <see cref="Found"/> already.</summary>
    public PostgresException Error => (PostgresException)InnerException!;

    /// <summary>The records to leave out, if they are known.</summary>
    public Refusals? Found { get; }
}
