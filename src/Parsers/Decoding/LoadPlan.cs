using Ingest.Parsers.Model;
using Ingest.Parsers.Rows;
using Ingest.Parsers.Tables;

namespace Ingest.Parsers.Decoding;

/// <summary>All that is decided once for a layout: its record stream, its tables and its decoders. It is shared between threads.</summary>
internal sealed class LoadPlan
{
    public Layout Layout => throw new NotImplementedException();

    public PlanOptions Options => throw new NotImplementedException();

    public IReadOnlyList<Table> Tables => throw new NotImplementedException();

    /// <summary>The layout uses the input's size or its end, so a growing input must be left until it is complete.</summary>
    public bool NeedsCompleteInput => throw new NotImplementedException();

    /// <summary>Records read other parts of the input, so it must be cheap to seek and stay open until they are decoded.</summary>
    public bool NeedsRandomAccess => throw new NotImplementedException();

    /// <summary>Why records run in the interpreter, naming the field; null if they are compiled. The first use compiles.</summary>
    public string? InterpreterReason => throw new NotImplementedException();

    /// <summary>Maps the layout to tables. Parameters are checked, and code is compiled, on first use or by <see cref="Prepare"/>.</summary>
    /// <exception cref="DiagnosticException">The layout has no mapping.</exception>
    /// <exception cref="UsageException">The options do not fit it.</exception>
    public static LoadPlan Create(Layout layout, PlanOptions options) => throw new NotImplementedException();

    /// <exception cref="UsageException">A parameter is missing or wrong.</exception>
    public void Prepare() => throw new NotImplementedException();

    public RowBatch CreateRows() => new(Tables.Count);
}
