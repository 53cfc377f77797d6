using Ingest.Parsers.Decoding;
using Ingest.Parsers.Records;
using Ingest.Sinks.Mapping;
using Ingest.Sinks.Rows;

namespace Ingest.Sources.Kafka.Publishing;

/// <summary>Decodes a message as a pipeline will, to find out before it is sent whether it can be loaded.</summary>
internal sealed class MessageChecker
{
    private readonly MessageDecoder _decoder;
    private readonly RowBatch _rows;

    /// <param name="filePlan">The plan for files, with the pipeline's options.</param>
    public MessageChecker(TablePlan filePlan)
    {
        var plan = TablePlan.Create(filePlan.Layout, filePlan.Read.Options, MappingOptions.ForMessages());
        _decoder = new Decoders(plan.Read).Messages;
        _rows = plan.CreateRows();
    }

    /// <returns>How many records a pipeline would load, and the first thing that it would reject.</returns>
    public (long RecordCount, Reject? FirstReject) Check(ReadOnlySpan<byte> message)
    {
        _rows.Clear();
        var counts = _decoder.Decode(message, sourceId: 0, offset: 0, attachment: [], _rows);
        return (counts.Records, _rows.Rejects.FirstOrDefault());
    }
}
