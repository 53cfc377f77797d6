using Ingest.Parsers.Compiling.Emitting;
using Ingest.Sinks.Mapping;

namespace Ingest.Sinks.Rows;

/// <summary>One of the integer cells that a compiled row starts with.</summary>
/// <param name="Value">Null for NULL.</param>
internal sealed record KeyCell(int Bytes, Code? Value);

/// <summary>What a compiled row gets from the rows above it.</summary>
/// <param name="RecordKeys">The cells that say where its record came from.</param>
internal sealed record RowFrame(IReadOnlyList<KeyCell> RecordKeys)
{
    /// <summary>Its place in each repeat that it lies in. One that it does not lie in is null.</summary>
    public IReadOnlyList<Code?> Indexes { get; init; } = [];

    /// <summary>The subjects of those rows, the outermost first.</summary>
    public IReadOnlyList<RowSubject> Subjects { get; init; } = [];

    /// <summary>For the header and the records of a payload: the cells of outer rows that follow their keys.</summary>
    public IReadOnlyList<CarriedCell?> Carried { get; init; } = [];

    /// <summary>For the same rows: the index of the request that the payload matched.</summary>
    public Code? Request { get; init; }

    public IEnumerable<KeyCell> Keys => RecordKeys.Concat(Indexes.Select(index => new KeyCell(sizeof(int), index)));

    public RowFrame InItem(Code index) => this with { Indexes = [.. Indexes, index] };

    /// <summary>The frame of the rows below one that has this frame.</summary>
    public RowFrame Below(RowSubject subject) =>
        new(RecordKeys) { Indexes = Indexes, Subjects = [.. Subjects, subject] };
}
