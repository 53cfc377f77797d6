namespace Ingest.Sinks.Mapping;

/// <summary>The columns that say where a row's record came from. They start every table.</summary>
internal sealed class KeyShape
{
    /// <summary>For files: <c>_offset</c> is the record's byte offset.</summary>
    public static readonly KeyShape Offset = new(hasPosition: false);

    /// <summary>For messages: <c>_offset</c> is the message's, and <c>_position</c> the record's within it.</summary>
    public static readonly KeyShape OffsetAndPosition = new(hasPosition: true);

    private KeyShape(bool hasPosition)
    {
        HasPosition = hasPosition;
        Column[] keys = [Key(Table.SourceIdColumn, ColumnType.BigInt), Key(Table.OffsetColumn, ColumnType.BigInt)];
        Columns = hasPosition ? [.. keys, Key(Table.PositionColumn, ColumnType.Integer)] : keys;
    }

    public bool HasPosition { get; }

    public IReadOnlyList<Column> Columns { get; }

    public static Column Key(string name, ColumnType type) => new(name, type, name, name, IsKey: true);
}
