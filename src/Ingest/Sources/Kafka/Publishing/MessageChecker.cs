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
    private readonly bool _carriesState;
    private ReadContext _context;

    /// <param name="filePlan">The plan for files, with the pipeline's options.</param>
    public MessageChecker(TablePlan filePlan)
    {
        var plan = TablePlan.Create(filePlan.Layout, filePlan.Read.Options, MappingOptions.ForMessages());
        _decoder = new Decoders(plan.Read).Messages;
        _rows = plan.CreateRows();
        _carriesState = plan.Read.State is not null;
    }

    /// <returns>How many records a pipeline would load, and the first thing that it would reject.</returns>
    public (long RecordCount, Reject? FirstReject) Check(ReadOnlySpan<byte> message)
    {
        _rows.Clear();
        var counts = _decoder.Decode(message, sourceId: 0, offset: 0, attachment: [], _rows, _context);
        return (counts.Records, _rows.Rejects.FirstOrDefault());
    }

    /// <summary>Carries the layout's state past a message that is sent.</summary>
    public void Pass(ReadOnlySpan<byte> message)
    {
        if (_carriesState)
        {
            _context = _decoder.Skim(message, _context);
        }
    }
}
