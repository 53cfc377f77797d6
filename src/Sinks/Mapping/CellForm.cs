namespace Ingest.Sinks.Mapping;

internal enum CellForm
{
    Scalar,
    Array,
    Json,

    /// <summary>The <c>Field.Concat</c> of all items, joined.</summary>
    Concat,

    /// <summary>The bytes of the whole record.</summary>
    RawRecord,

    /// <summary>The layout's state at the start of the record.</summary>
    RecordState,
}
