using Ingest.Checking;
using Ingest.Formats.Inputs;
using Ingest.Parsers.Decoding;
using Ingest.Parsers.Framing;
using Ingest.Sinks.Rows;

namespace Ingest.Benchmarks.Harness;

/// <summary>The product's framer and decoder, on the calling thread.</summary>
internal sealed class OneThreadDecoder(TablePlan plan)
{
    private readonly BatchDecoder _decoder = new(plan.Read);
    private readonly FramedBatch _batch = new();
    private readonly RowBatch _rows = plan.CreateRows();

    /// <summary>The logs are generated, so there is nothing to recognise them as.</summary>
    public static Input Open(string path) => Input.Open(path, new InputOptions { TakesAnyContent = true });

    /// <param name="onRows">Sees each batch's rows, which are gone once it returns.</param>
    /// <returns>The number of records.</returns>
    public long Decode(string path, Action<RowBatch>? onRows = null, int? batchBytes = null)
    {
        using var input = Open(path);
        var reader = plan.Readers.Open(input, isComplete: true);
        var recordCount = 0L;
        while (reader.ReadBatch(_batch, batchBytes ?? FileChecker.BatchBytesFor(plan)))
        {
            recordCount += _decoder.Decode(_batch, FileChecker.SourceId, _rows).Records;
            onRows?.Invoke(_rows);
            _rows.Clear();
        }

        return recordCount;
    }
}
