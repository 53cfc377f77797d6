namespace Ingest.Sinks.Mapping;

/// <summary>What a source adds to the columns that the layout gives.</summary>
/// <param name="MessageColumns">
/// They end every record and header row. The source encodes their cells for each message.
/// </param>
internal sealed record MappingOptions(KeyShape Keys, IReadOnlyList<Column> MessageColumns)
{
    public static readonly MappingOptions ForFiles = new(KeyShape.Offset, []);

    public static MappingOptions ForMessages(IReadOnlyList<Column>? messageColumns = null) =>
        new(KeyShape.OffsetAndPosition, messageColumns ?? []) { HasHeaderPerMessage = true };

    /// <summary>
    /// Each message has a header of its own, which is kept with its rejects and refused with its records. Otherwise a
    /// source has one header, which the ledger keeps.
    /// </summary>
    public bool HasHeaderPerMessage { get; private init; }

    /// <summary>The keys of header and block rows. Records in the blocks of a file have a position as well.</summary>
    public KeyShape OuterKeys { get; private init; } = Keys;

    public MappingOptions ForRecordsInBlocks() => this with { Keys = KeyShape.OffsetAndPosition };
}
