namespace Ingest.Sinks.Mapping;

internal enum TableKind
{
    /// <summary>One row for each input.</summary>
    Header,

    /// <summary>One row for each record of its kind.</summary>
    Record,

    /// <summary>Rows that belong to a row of <see cref="Table.Parent"/>.</summary>
    Child,
}

/// <summary>
/// A table that a layout maps to. Rows hold its columns in this order, starting with <c>_source_id</c> and
/// <c>_offset</c>.
/// </summary>
internal sealed class Table
{
    public const string SourceIdColumn = "_source_id";
    public const string OffsetColumn = "_offset";

    /// <summary>The third column of every table, where the key has it.</summary>
    public const string PositionColumn = "_position";

    /// <summary>
    /// The bytes of a record with an unlisted tag, kept so that it can be decoded again once the tag has a type.
    /// </summary>
    public const string RawColumn = "_raw";

    /// <summary>The state to decode <see cref="RawColumn"/> with. Only a layout with state has it.</summary>
    public const string StateColumn = "_state";

    /// <summary>Why the payload in a row did not decode.</summary>
    public const string PayloadErrorColumn = "payload_error";

    /// <summary>The path of that column, which no field has.</summary>
    public const string PayloadErrorPath = "_payload_error";

    /// <summary>
    /// The table's index in its catalog, and of its rows in a batch. Parents come before their children.
    /// </summary>
    public required int Id { get; init; }

    public required string Name { get; init; }

    public required TableKind Kind { get; init; }

    public required IReadOnlyList<Column> Columns { get; init; }

    public Table? Parent { get; init; }

    public string? Comment { get; init; }

    /// <summary>Its rows are those of blocks. They are stored as records are, but are not counted.</summary>
    public bool HoldsBlocks { get; init; }

    /// <summary>Some kinds of record have no table, so the ledger may count records while no table has a row.</summary>
    public bool HasOmittedSiblings { get; init; }

    /// <summary>It is made in the database when its first row comes, and not at the start.</summary>
    public bool IsMadeOnDemand { get; init; }

    /// <summary>A child table that holds the header or the records of payloads, with the carried columns.</summary>
    public bool IsTopOfPayload { get; init; }

    /// <summary>Whether its rows have a time of their own, if any do, and so can be partitioned.</summary>
    public bool HoldsRecords => Kind == TableKind.Record || IsTopOfPayload;

    public override string ToString() => Name;
}
