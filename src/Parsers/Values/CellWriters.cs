namespace Ingest.Parsers.Values;

internal static class CellWriters
{
    /// <summary>The writer for a raw type and its keys.</summary>
    /// <exception cref="UsageException">The keys do not fit the type or each other.</exception>
    public static CellWriter Create(RawType raw, Conversion conversion) => throw new NotImplementedException();
}
