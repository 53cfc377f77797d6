using System.Buffers.Binary;
using System.Text;
using Ingest.Parsers.Buffers;
using Ingest.Sinks.Connections;
using Ingest.Sinks.Copy;
using Ingest.Sinks.Ledger;
using Ingest.Sinks.Mapping;
using Ingest.Sinks.Retrying;
using Ingest.Sinks.Rows;
using Ingest.Sinks.Schema;
using Ingest.Sinks.Writing;

namespace Ingest.Sinks.Tests;

/// <summary>
/// A database with a ledger, and tables and rows that are written out by hand, with no layout behind them.
/// </summary>
internal sealed class TableRig(TestDatabase database) : IAsyncDisposable
{
    public TestDatabase Db { get; } = database;

    public TableOptions Options { get; set; } = new("logs");

    /// <summary>The way into <see cref="Db"/> that the tables are opened with, which may have another clock.</summary>
    public Database Database { get; set; } = database.Database;

    public TableSet Set { get; private set; } = null!;

    public TableCatalog Catalog { get; private set; } = new();

    public List<string> Notices { get; } = [];

    public static async Task<TableRig> CreateAsync()
    {
        var database = await TestDatabase.CreateAsync();
        await using var connection = await database.Database.ConnectAsync(default);
        await LedgerMigrations.ApplyAsync(connection, default);
        return new TableRig(database);
    }

    public static Column Column(string name, ColumnType type, string? path = null) =>
        new(name, type, path ?? name, $"{name}_spare");

    public static Table Events(params Column[] columns) => Table(0, "events", TableKind.Record, null, columns);

    public static Table Table(int index, string name, TableKind kind, Table? parent, params Column[] columns) =>
        new()
        {
            Id = index,
            Name = name,
            Kind = kind,
            Parent = parent,
            Columns = [Column("_source_id", ColumnType.BigInt), Column("_offset", ColumnType.BigInt), .. columns],
        };

    public static TableCatalog CatalogOf(params Table[] tables)
    {
        var catalog = new TableCatalog();
        foreach (var table in tables)
        {
            catalog.Add(_ => table);
        }

        return catalog;
    }

    public async Task OpenAsync(params Table[] tables)
    {
        var catalog = CatalogOf(tables);
        Set = await TableSet.OpenAsync(Database, Options with { Notify = Note }, catalog, default);
        Catalog = catalog;
    }

    /// <summary>Rows of the first table, at offsets 0, 1, 2 and so on of source 1.</summary>
    public RowBatch Batch(params IEnumerable<object?[]> rows)
    {
        var batch = new RowBatch(Catalog);
        foreach (var (offset, cells) in rows.Index())
        {
            Add(batch, 0, offset, cells);
        }

        return batch;
    }

    public static void Add(RowBatch batch, int table, long offset, params object?[] cells)
    {
        var buffer = batch.Tables[table].Buffer;
        buffer.WriteInt16((short)(cells.Length + 2));
        Array.ForEach([1L, offset, .. cells], cell => WriteCell(buffer, cell));
        batch.Tables[table].Count++;
    }

    public Task WriteAsync(params object?[][] rows) => WriteAsync(Batch(rows));

    /// <summary>Writes as a pipeline does, and leaves a source in the ledger that counts the rows.</summary>
    public Task WriteAsync(RowBatch batch) =>
        new RetryPolicy(Db.Database) { Wait = Eventually.Deadline }.RunAsync(
            async token =>
            {
                await Set.PrepareAsync(batch, token);
                await Db.Database.InTransactionAsync(
                    (transaction, _) => Set.WriteAsync(transaction, batch, token),
                    token
                );
                await Db.ExecuteAsync(
                    "insert into ingest.source_entries (schema_name, name, state, records_loaded) values ($1, "
                        + "'a.bin', 'loaded', 1)",
                    Options.Schema
                );
            },
            default
        );

    public Task<Refusals> FindRefusalsAsync(RowBatch batch) =>
        Db.Database.InTransactionAsync(
            (transaction, token) => Set.FindRefusalsAsync(transaction, batch, token),
            default
        );

    /// <summary>The names and types of a table's columns after the two keys.</summary>
    public Task<List<string>> ColumnsAsync(string table = "logs.events") =>
        Db.RowsAsync(
            "select attname || ' ' || format_type(atttypid, atttypmod) from pg_attribute where attrelid = "
                + "$1::regclass and attnum > 2 and not attisdropped order by attnum",
            table
        );

    public ValueTask DisposeAsync() => Db.DisposeAsync();

    private void Note(string notice)
    {
        lock (Notices)
        {
            Notices.Add(notice);
        }
    }

    private static void WriteCell(ByteBuffer buffer, object? value)
    {
        var start = buffer.Length;
        buffer.WriteInt32(-1);
        switch (value)
        {
            case null:
                return;
            case short number:
                buffer.WriteInt16(number);
                break;
            case int number:
                buffer.WriteInt32(number);
                break;
            case long number:
                buffer.WriteInt64(number);
                break;
            case float number:
                BinaryPrimitives.WriteSingleBigEndian(buffer.Append(4), number);
                break;
            case string text:
                buffer.Write(Encoding.UTF8.GetBytes(text));
                break;
            case DateTime time:
                buffer.WriteInt64((time - new DateTime(2000, 1, 1)).Ticks / 10);
                break;
            case DateOnly date:
                buffer.WriteInt32(date.DayNumber - new DateOnly(2000, 1, 1).DayNumber);
                break;
            case short?[] items:
                Array.ForEach([1, 1, (int)ColumnType.SmallInt.Oid, items.Length, 1], buffer.WriteInt32);
                Array.ForEach(items, item => WriteCell(buffer, item));
                break;
            default:
                throw new ArgumentException($"No wire form for {value.GetType()}.");
        }

        buffer.PatchInt32(start, buffer.Length - start - 4);
    }
}
