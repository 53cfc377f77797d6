using Ingest.Parsers.Framing;
using Ingest.Parsers.Interpreting;
using Ingest.Parsers.Readers;
using Ingest.Parsers.Records;

namespace Ingest.Parsers.Decoding;

/// <summary>Decodes an input that cannot go on in another output: a message, or a stored range.</summary>
internal sealed class WholeInputDecoder(BatchDecoder decoder)
{
    public const int MaxRejects = 100_000;

    /// <summary>This leaves room for one more large record in the largest buffer.</summary>
    private const long MaxOutputBytes = 768 << 20;

    private const int KeptBytes = 4 << 20;

    private readonly FramedBatch _batch = new();

    public void Release() => _batch.Reset(null, default, KeptBytes);

    /// <summary>Decodes all that an open reader gives. What is past the limits of a message is one reject.</summary>
    /// <param name="keptRestBytes">The bytes that such a reject keeps.</param>
    public DecodeCounts Decode(InputReader reader, RecordOrigin origin, RecordOutput output, int keptRestBytes)
    {
        var budget = new OutputBudget(output.HeldBytes + MaxOutputBytes, output.Rejects.Count + MaxRejects);
        var counts = default(DecodeCounts);
        Checkpoint? rest = null;
        while (reader.ReadBatch(_batch, 1 << 20))
        {
            if (rest is null && budget.IsSpentBy(output) && !_batch.IsDamagedTail)
            {
                rest = _batch.Start;
            }
            else if (rest is null)
            {
                var part = decoder.Decode(_batch, from: null, origin, output, budget);
                counts += part.Counts;
                rest = part.Rest;
            }
        }

        if (rest is not { Offset: var start })
        {
            return counts;
        }

        var byteCount = reader.Position.Offset - start;
        var data = new byte[Math.Min(byteCount, keptRestBytes)];
        reader.Input.Read(start, data);
        var reason =
            $"what comes before these bytes reaches the limit of {MaxRejects} rejects or "
            + $"{MaxOutputBytes >> 20} MiB of rows for one message or stored range; replay decodes further";
        output.Rejects.Add(new Reject(origin.KeyAt(start), byteCount, RejectKind.Limit, reason, data));
        return counts + new DecodeCounts(0, 0, byteCount, 0);
    }
}
