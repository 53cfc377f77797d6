using Ingest.Parsers.Interpreting;
using Ingest.Parsers.Model;
using Ingest.Parsers.Readers;
using Ingest.Parsers.Records;

namespace Ingest.Parsers.Decoding;

/// <summary>
/// Reads a message that has no bytes for its records. It still is one record if the layout can make one of no bytes,
/// as of a protobuf message whose fields are all at their defaults.
/// </summary>
/// <param name="context">What earlier messages have left for it; empty if it starts afresh.</param>
internal readonly struct BareMessage(
    BatchDecoder decoder,
    InputReaders readers,
    ReadOnlyMemory<byte> message,
    ReadContext context
)
{
    /// <summary>Writes that record, and the header of an empty message, which the framer skips.</summary>
    /// <param name="recordCount">1 or 0.</param>
    /// <returns>Null, or why the message must be rejected and its output taken back.</returns>
    public Reject? Decode(RecordOrigin origin, RecordOutput output, out int recordCount)
    {
        recordCount = 0;
        try
        {
            var area = readers.ReadHeader(new MemorySource(message));
            if (message.IsEmpty)
            {
                decoder.WriteHeader(area, origin, output);
            }

            if (TryReadRecord(area, out var record))
            {
                var range = new ByteRange(area.Stream.Source, area.Start, area.Start);
                decoder.Cursor.Writer.WriteRecord(record, area.PlaceOf(0), range, area.Start, origin, output);
                recordCount = 1;
            }
        }
        catch (DataException failure)
        {
            return Reject.For(failure, 0, 0, []);
        }

        var refusal = decoder.Refusals?.GetValueOrDefault(origin.KeyAt(message.Length));
        return refusal is null ? null : new Reject(default, 0, RejectKind.Refused, refusal, []);
    }

    /// <inheritdoc cref="MessageDecoder.Skim" path="/summary"/>
    public ReadContext Skim()
    {
        try
        {
            if (TryReadRecord(readers.ReadHeader(new MemorySource(message)), out _))
            {
                decoder.Cursor.State!.EndRecord();
            }

            return decoder.Cursor.Position.Context;
        }
        catch (DataException)
        {
            return decoder.Plan.State!.AfterLoss(context);
        }
    }

    private bool TryReadRecord(RecordArea area, out Value? record)
    {
        record = null;
        var cursor = decoder.Cursor;
        cursor.Aim(area.FirstPlaceAfter(context));
        var takesTheRest = area.Field.Repeat == Repeat.ToEnd || !decoder.Plan.HasRecordStream;
        if (!takesTheRest || area is not { Count: > 0, Kept: null } || area.Start != message.Length)
        {
            return false;
        }

        var stream = area.Stream.Fork(area.Start);
        try
        {
            cursor.Interpreter.StartRecord(stream);
            cursor.Interpreter.UseState(cursor.State);
            record = cursor.Interpreter.ReadItem(area.PlaceOf(0), stream);
            return true;
        }
        catch (DataException failure) when (failure.Kind == RejectKind.Truncated && decoder.Plan.HasRecordStream)
        {
            // Records of this layout take bytes, so the message just has none.
            return false;
        }
    }
}
