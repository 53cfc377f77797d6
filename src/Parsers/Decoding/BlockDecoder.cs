using Ingest.Parsers.Buffers;
using Ingest.Parsers.Framing;
using Ingest.Parsers.Framing.Contents;
using Ingest.Parsers.Interpreting;
using Ingest.Parsers.Planning;
using Ingest.Parsers.Readers.Blocks;
using Ingest.Parsers.Records;

namespace Ingest.Parsers.Decoding;

/// <summary>Writes the row of each block of a batch, and decodes the records that were framed in it.</summary>
/// <param name="cursor">One of the plan for the blocks' content.</param>
internal sealed class BlockDecoder(ReadPlan plan, RecordCursor cursor)
{
    private readonly StretchDecoder _stretches = new(plan.Blocks!.Content, cursor);
    private readonly IOutputMark _mark = plan.Target.CreateMark();
    private readonly OverhangFormat _format = new(plan.Blocks!);
    private readonly Limits _limits = plan.Options.Limits;

    /// <summary>Records and blocks to reject for the given reason, and not to write.</summary>
    public IReadOnlyDictionary<RecordKey, string>? Refusals
    {
        get => _stretches.Refusals;
        set => _stretches.Refusals = value;
    }

    /// <summary>Gives rejects from inside a block its saved fields, which decoding them again will need.</summary>
    public static void KeepBlockFields(byte[] fields, List<Reject> rejects, int first)
    {
        for (var index = first; index < rejects.Count; index++)
        {
            var context = rejects[index].Context;
            rejects[index] = rejects[index] with { Context = context with { Overhang = context.Overhang ?? fields } };
        }
    }

    /// <summary>Decodes one block at least, and stops after the one that spends the budget.</summary>
    public DecodedPart Decode(
        FramedBatch batch,
        Checkpoint? from,
        RecordOrigin origin,
        RecordOutput output,
        OutputBudget budget
    )
    {
        cursor.Output = output;
        try
        {
            var counts = default(DecodeCounts);
            var hasBegun = false;
            foreach (var block in batch.Blocks)
            {
                if (block.Start.Offset < from?.Offset)
                {
                    continue;
                }

                if (hasBegun && budget.IsSpentBy(output))
                {
                    var context = block.Start.Context with { Overhang = _format.Write(block.Overhang) };
                    return new DecodedPart(counts, block.Start with { Context = context });
                }

                counts += Decode(block, batch, origin);
                hasBegun = true;
            }

            return new DecodedPart(counts, Rest: null);
        }
        finally
        {
            cursor.Release();
        }
    }

    /// <summary>Decodes the records of one content, and returns how many were written.</summary>
    private long Decode(FramedContent content, FramedBatch batch, RecordOrigin origin, bool straddles)
    {
        var output = cursor.Output!;
        var firstReject = output.Rejects.Count;
        cursor.RecordOrigin = origin;
        content.Show(batch.Buffer, cursor);
        var budget = new OutputBudget(long.MaxValue, firstReject + ContentFramer.MaxRejects);
        var recordCount = 0L;
        foreach (var stretch in content.Stretches)
        {
            var part = _stretches.Decode(stretch.Start, stretch.End, budget);
            recordCount += part.Counts.Records;
            if (part.Rest is { } rest)
            {
                Add(
                    ContentFramer.RejectRest(
                        rest,
                        stretch.End.Offset,
                        content.BytesFrom(rest.Offset, batch.Buffer),
                        _limits
                    )
                );
            }
        }

        content.Rejects.ForEach(Add);
        if (output.Rejects.Count > firstReject)
        {
            output.Rejects.Sort(firstReject, output.Rejects.Count - firstReject, Reject.ByPlace);
            KeepBlockFields(_format.InBlockOf(content.Area.Holder, straddles), output.Rejects, firstReject);
        }

        return recordCount;

        void Add(Reject reject) => output.Rejects.Add(reject with { Key = origin.KeyAt(reject.Key.Offset) });
    }

    private DecodeCounts Decode(FramedBlock block, FramedBatch batch, RecordOrigin origin)
    {
        var output = cursor.Output!;
        var failure = block.Block is null ? null : TryWriteRow(block, block.Block, origin, output);
        var firstReject = output.Rejects.Count;
        var recordCount = 0L;
        var skippedBytes = 0L;
        foreach (var content in block.Contents)
        {
            // A record that started in an earlier block does not depend on this one's fields.
            var straddles = content.Key.BlockOffset != block.Start.Offset;
            if (failure is null || straddles)
            {
                recordCount += Decode(content, batch, content.Key.OriginIn(origin), straddles);
                skippedBytes += content.SkippedBytes;
            }
        }

        var shares = new ByteShares(failure is null ? block.ByteCount : 0, block.Block?.InflatedBytes ?? 0);
        var rejectedBytes = shares.Count(output.Rejects, firstReject);
        var counts = new DecodeCounts(recordCount, LoadedBytes: 0, rejectedBytes, shares.Take(skippedBytes));
        if (failure is null)
        {
            return counts with { LoadedBytes = shares.Left };
        }

        output.Rejects.Add(RejectWhole(block, failure) with { Key = origin.KeyAt(block.Start.Offset) });
        return counts + DecodeCounts.OfRejected(block.ByteCount);
    }

    private Reject RejectWhole(FramedBlock block, DataException failure)
    {
        var context = _format.OfRejectedBlock(block.Start.Context, block.Overhang);
        return block.Block!.RejectFor(failure, _limits) with { Context = context };
    }

    /// <returns>Why the block has to be rejected; null if its row was written.</returns>
    private DataException? TryWriteRow(FramedBlock framed, Block block, RecordOrigin input, RecordOutput output)
    {
        var origin = input with { PositionShift = framed.MessageShift };
        if (
            input.MessageOffset is not null
            && framed.MessageShift + block.Bytes.End + block.InflatedBytes > int.MaxValue
        )
        {
            return Fail(RejectKind.Limit, "the blocks of this message inflate past the limit of 2 GiB");
        }

        if (Refusals?.GetValueOrDefault(origin.KeyAt(block.Bytes.Start)) is { } refusal)
        {
            return Fail(RejectKind.Refused, refusal);
        }

        _mark.Set(output);
        try
        {
            cursor.Interpreter.StartRecord();
            cursor.Writer.WriteBlock(block.Value, block.Place, block.Bytes, origin, output);
            return null;
        }
        catch (Exception failure) when (failure is DataException or BufferLimitException)
        {
            _mark.RollBack(output);
            return failure as DataException ?? Fail(RejectKind.Limit, failure.Message);
        }

        static DataException Fail(RejectKind kind, string cause) =>
            new(kind, cause, path: null, offset: -1, byteCount: 0);
    }
}
