using System.Collections;
using System.Collections.Immutable;

namespace Ingest.Sinks.Mapping;

/// <summary>
/// The tables of one plan. Tables are only ever added, and each keeps its <see cref="Table.Id"/>, which is its index
/// here. Any thread may read the catalog while another adds to it.
/// </summary>
internal sealed class TableCatalog : IReadOnlyList<Table>
{
    private const int MaxFewTables = 100;

    private readonly Lock _adding = new();
    private ImmutableArray<Table> _tables = [];
    private bool? _isLarge;

    public int Count => _tables.Length;

    /// <summary>
    /// Whether batches write the rows of all tables to one queue. They and the compiled code must agree, so the
    /// first answer stands.
    /// </summary>
    public bool IsLarge
    {
        get
        {
            lock (_adding)
            {
                return _isLarge ??= Count > MaxFewTables;
            }
        }
    }

    public Table this[int id] => _tables[id];

    /// <param name="create">Makes the table, given its id.</param>
    public Table Add(Func<int, Table> create)
    {
        lock (_adding)
        {
            var table = create(Count);
            ImmutableInterlocked.InterlockedExchange(ref _tables, _tables.Add(table));
            return table;
        }
    }

    public IEnumerator<Table> GetEnumerator() => _tables.AsEnumerable().GetEnumerator();

    IEnumerator IEnumerable.GetEnumerator() => GetEnumerator();
}
