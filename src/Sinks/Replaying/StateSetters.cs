using Ingest.Sinks.Mapping;
using Ingest.Sinks.Rows;

namespace Ingest.Sinks.Replaying;

/// <summary>Tells from a record's row whether the case that it took may have changed the layout's state.</summary>
internal sealed class StateSetters(RowChoice records)
{
    private readonly Table[] _harmlessTables =
    [
        .. records.ByType.Where(row => !row.Key.SetsState).Select(row => row.Value.Table).Distinct(),
    ];

    private readonly Table[] _settingTables =
    [
        .. records.ByType.Where(row => row.Key.SetsState).Select(row => row.Value.Table).Distinct(),
    ];

    private readonly bool _omitsSetter = records.Omitted.Any(type => type.SetsState);
    private int _harmlessCount;
    private int _settingCount;

    /// <summary>Call it before the record is decoded.</summary>
    public void Mark(RowBatch rows)
    {
        _harmlessCount = Count(_harmlessTables, rows);
        _settingCount = Count(_settingTables, rows);
    }

    /// <summary>A record that gave no row may be of any of the cases that have no table.</summary>
    public bool MayHaveSet(RowBatch rows) =>
        Count(_settingTables, rows) > _settingCount || (_omitsSetter && Count(_harmlessTables, rows) == _harmlessCount);

    private static int Count(Table[] tables, RowBatch rows) => tables.Sum(table => rows.RowsOf(table.Id).Count);
}
