using Ingest.Parsers.Decoding;
using Ingest.Parsers.Records;
using Ingest.Sinks.Rows;

namespace Ingest.Sources.Files.Loading;

/// <summary>
/// Writes files' header rows on the reading thread, into a batch that their unit keeps. That cannot wait for the unit's
/// decoder: a header's tree reads from its file, which may have changed by then, and gains the footer's fields later.
/// </summary>
internal sealed class HeaderWriter(TablePlan plan)
{
    private readonly BatchDecoder _decoder = new(plan.Read);
    private readonly RowMarks _marks = new();

    /// <returns>Where the header's rows lie in the unit's <see cref="FileUnit.HeaderRows"/>.</returns>
    public List<RowSlice> Write(RecordArea? header, long sourceId, FileUnit unit)
    {
        if (header is null || !plan.Read.Target.TakesHeader)
        {
            return [];
        }

        var rows = unit.HeaderRows ??= plan.CreateRows();
        _marks.Set(rows);
        _decoder.WriteHeader(header, new RecordOrigin(sourceId), rows);
        _decoder.Cursor.Release();
        return _marks.FindNewRows(rows);
    }
}
