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

    private const int BatchBytes = 1 << 20;
    private const int KeptBytes = 4 << 20;

    private readonly FramedBatch _batch = new();

    public InputReaders Readers { get; } = new(decoder.Plan);

    /// <summary>Decodes all that a reader gives. What lies past the limits is one reject.</summary>
    /// <param name="keptRestBytes">The bytes that such a reject keeps.</param>
    public DecodeCounts Decode(InputReader reader, RecordOrigin origin, RecordOutput output, int keptRestBytes)
    {
        var budget = new OutputBudget(output.HeldBytes + MaxOutputBytes, output.Rejects.Count + MaxRejects);
        var counts = default(DecodeCounts);
        Checkpoint? rest = null;
        foreach (var batch in reader.ReadBatches(_batch, BatchBytes))
        {
            // Past the limits, batches are read only to find where the records end.
            if (rest is not null)
            {
                continue;
            }

            if (budget.IsSpentBy(output) && !batch.IsDamagedTail)
            {
                rest = batch.Start;
                continue;
            }

            var part = decoder.Decode(batch, from: null, origin, output, budget);
            counts += part.Counts;
            rest = part.Rest;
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
            + $"{MaxOutputBytes >> 20} MiB of rows for one message or stored range; "
            + decoder.Plan.Options.Limits.Names.HowToDecodeRest;
        output.Rejects.Add(
            new Reject(origin.KeyAt(start), byteCount, RejectKind.Limit, reason, data) { Context = rest.Value.Context }
        );
        return counts + DecodeCounts.OfRejected(byteCount);
    }

    /// <summary>Gives rejects from within a message its header, which decoding them again will need.</summary>
    /// <remarks>A reject with a context gets even an empty one, which tells it from that of a whole message.</remarks>
    public static void AttachHeader(ReadOnlySpan<byte> header, RecordOutput output, int firstReject)
    {
        if (firstReject == output.Rejects.Count || (header.IsEmpty && output.Rejects[firstReject].Context.IsEmpty))
        {
            return;
        }

        var copy = header.ToArray();
        for (var index = firstReject; index < output.Rejects.Count; index++)
        {
            output.Rejects[index] = output.Rejects[index] with { MessageHeader = copy };
        }
    }

    public void Release() => _batch.Reset(area: null, start: default, KeptBytes);
}
