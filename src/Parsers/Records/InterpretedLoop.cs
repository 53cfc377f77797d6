using Ingest.Parsers.Buffers;
using Ingest.Parsers.Interpreting;
using Ingest.Parsers.Model;

namespace Ingest.Parsers.Records;

/// <summary>Runs records in the interpreter, and leaves the reason for a failure in the cursor.</summary>
internal sealed class InterpretedLoop(RecordLayout layout, ReadMode mode)
{
    public ReadStatus Read(RecordCursor cursor)
    {
        var interpreter = cursor.Interpreter;
        var source = layout.Use.SeeksFor is null ? cursor.VisibleBytes() : cursor.Area.Stream.Source;
        (interpreter.Opaque, interpreter.SkipsChecks) = (mode.Opaque, mode.SkipsChecks);
        interpreter.ChecksumShortcut = cursor.IndexesChecksums
            ? (algorithm, range) => range.Source == source ? cursor.LookUp(algorithm, range.Start, range.End) : null
            : null;
        interpreter.ChecksUsual = mode.ChecksUsual;
        cursor.Failure = null;
        try
        {
            var status = ReadStatus.Stopped;
            while (status == ReadStatus.Stopped && cursor.Offset < cursor.StopOffset && cursor.Index < cursor.StopIndex)
            {
                status =
                    layout.Use.Embedding is not null ? ReadEmbedded(cursor)
                    : cursor.Area.Kept is { } kept ? ReadKept(cursor, kept)
                    : ReadRecord(cursor, source);
            }

            return status;
        }
        catch (DataException failure)
        {
            (cursor.Failure, cursor.NeededEnd) = (failure, failure.NeededEnd ?? 0);
            return failure.NeededEnd is null ? ReadStatus.Failed : ReadStatus.Short;
        }
        catch (BufferLimitException tooLarge)
        {
            cursor.Failure = new DataException(RejectKind.Limit, tooLarge.Message, null, cursor.Offset, 0);
            return ReadStatus.Failed;
        }
        finally
        {
            (interpreter.Opaque, interpreter.SkipsChecks, interpreter.ChecksumShortcut) = (null, false, null);
            interpreter.ChecksUsual = false;
        }
    }

    private ReadStatus ReadRecord(RecordCursor cursor, ByteSource source)
    {
        var stream = cursor.Area.Stream.Fork(cursor.Offset, source);
        var place = new Place(cursor.Area.Holder, cursor.Area.Field, cursor.Index);
        cursor.Interpreter.StartRecord(stream);
        var item = cursor.Interpreter.ReadRecord(place, stream, out var isLast);
        return Accept(cursor, item, place, new ByteRange(source, cursor.Offset, stream.Offset), isLast);
    }

    private ReadStatus ReadKept(RecordCursor cursor, ArrayValue kept)
    {
        var index = (int)cursor.Index;
        if (index >= kept.Items.Count)
        {
            throw cursor.Area.KeptFailure
                ?? new DataException(RejectKind.Invalid, "no record starts here", null, cursor.Offset, 0);
        }

        cursor.Interpreter.StartRecord();
        var isLast =
            index == kept.Items.Count - 1
            && cursor.Area.KeptFailure is null
            && cursor.Area.Field.Repeat == Repeat.Until;
        return Accept(
            cursor,
            kept.Items[index],
            new Place(cursor.Area.Holder, cursor.Area.Field, index),
            kept.Ranges[index],
            isLast
        );
    }

    private ReadStatus ReadEmbedded(RecordCursor cursor)
    {
        var (area, end) = (cursor.Area, cursor.Area.Stream.Size);
        if (!Fits(cursor, end))
        {
            return ReadStatus.Short;
        }

        for (var index = 0; mode.WritesOutput && index < area.Kept!.Items.Count; index++)
        {
            var range = area.Kept.Ranges[index];
            cursor.Interpreter.StartRecord();
            cursor.Writer.WriteRecord(
                area.Kept.Items[index],
                new Place(area.Holder, area.Field, index),
                range,
                range.Start + (range.Source.Origin?.Start ?? 0),
                cursor.RecordOrigin,
                cursor.Output!
            );
        }

        return Advance(cursor, end, isLast: false);
    }

    private ReadStatus Accept(RecordCursor cursor, Value? item, Place place, ByteRange range, bool isLast)
    {
        if (!Fits(cursor, range.End))
        {
            return ReadStatus.Short;
        }

        if (mode.WritesOutput)
        {
            cursor.Writer.WriteRecord(item, place, range, range.Start, cursor.RecordOrigin, cursor.Output!);
        }

        return Advance(cursor, range.End, isLast);
    }

    private bool Fits(RecordCursor cursor, long end)
    {
        cursor.NeededEnd = end;
        return end <= cursor.VisibleEnd && end - cursor.Offset <= layout.Limits.MaxRecordBytes;
    }

    private static ReadStatus Advance(RecordCursor cursor, long end, bool isLast)
    {
        (cursor.LastStart, cursor.Offset) = (cursor.Offset, end);
        cursor.Index++;
        return isLast ? ReadStatus.Ended : ReadStatus.Stopped;
    }
}
