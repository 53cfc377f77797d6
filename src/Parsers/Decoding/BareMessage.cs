using Ingest.Parsers.Interpreting;
using Ingest.Parsers.Model;
using Ingest.Parsers.Readers;
using Ingest.Parsers.Records;

namespace Ingest.Parsers.Decoding;

/// <summary>
/// Reads a message that has no bytes for its records. It still is one record if the layout can make one of no bytes,
/// as of a protobuf message whose fields are all at their defaults.
/// </summary>
internal static class BareMessage
{
    /// <summary>Writes that record, and the header of an empty message, which the framer skips.</summary>
    /// <param name="recordCount">1 or 0.</param>
    /// <returns>Null, or why the message must be rejected and its output taken back.</returns>
    public static Reject? Decode(
        BatchDecoder decoder,
        InputReaders readers,
        ReadOnlyMemory<byte> message,
        RecordOrigin origin,
        RecordOutput output,
        out int recordCount
    )
    {
        recordCount = 0;
        try
        {
            var area = readers.ReadHeader(new MemorySource(message));
            if (message.IsEmpty)
            {
                decoder.WriteHeader(area, origin, output);
            }

            var takesTheRest = area.Field.Repeat == Repeat.ToEnd || !decoder.Plan.HasRecordStream;
            if (takesTheRest && area is { Count: > 0, Kept: null } && area.Start == message.Length)
            {
                recordCount = TryWriteRecord(decoder, area, origin, output) ? 1 : 0;
            }
        }
        catch (DataException failure)
        {
            return Reject.For(failure, 0, 0, []);
        }

        var refusal = decoder.Refusals?.GetValueOrDefault(origin.KeyAt(message.Length));
        return refusal is null ? null : new Reject(default, 0, RejectKind.Refused, refusal, []);
    }

    private static bool TryWriteRecord(BatchDecoder decoder, RecordArea area, RecordOrigin origin, RecordOutput output)
    {
        var cursor = decoder.Cursor;
        var place = area.PlaceOf(0);
        var stream = area.Stream.Fork(area.Start);
        Value? record;
        try
        {
            cursor.Interpreter.StartRecord(stream);
            record = cursor.Interpreter.ReadItem(place, stream);
        }
        catch (DataException failure) when (failure.Kind == RejectKind.Truncated && decoder.Plan.HasRecordStream)
        {
            // Records of this layout take bytes, so the message just has none.
            return false;
        }

        var range = new ByteRange(stream.Source, area.Start, area.Start);
        cursor.Writer.WriteRecord(record, place, range, area.Start, origin, output);
        return true;
    }
}
