using Ingest.Parsers.Buffers;
using Ingest.Parsers.Checksums;
using Ingest.Parsers.Interpreting;
using Ingest.Parsers.Model;

namespace Ingest.Parsers.Records;

/// <summary>Reads records with the interpreter, and leaves the reason for a failure in the cursor.</summary>
internal sealed class InterpretedLoop(RecordLayout layout, ReadMode mode)
{
    /// <inheritdoc cref="RecordLoop"/>
    public ReadStatus Read(RecordCursor cursor)
    {
        var source = layout.Use.SeeksFor is null ? cursor.VisibleBytes() : cursor.Area.Stream.Source;
        using var inMode = cursor.Interpreter.Use(cursor.IndexesChecksums ? WithLookUps(cursor, source) : mode);
        cursor.Failure = null;
        try
        {
            var status = ReadStatus.Stopped;
            while (status == ReadStatus.Stopped && cursor.Offset < cursor.StopOffset && cursor.Index < cursor.StopIndex)
            {
                status = ReadNext(cursor, source);
            }

            return status;
        }
        catch (DataException failure)
        {
            cursor.Failure = failure;
            cursor.NeededEnd = failure.NeededEnd ?? 0;
            return failure.NeededEnd is null ? ReadStatus.Failed : ReadStatus.Short;
        }
        catch (BufferLimitException tooLarge)
        {
            cursor.Failure = new DataException(
                RejectKind.Limit,
                tooLarge.Message,
                path: null,
                cursor.Offset,
                byteCount: 0
            );
            return ReadStatus.Failed;
        }
    }

    private static ReadStatus Advance(RecordCursor cursor, long end, bool isLast)
    {
        cursor.LastStart = cursor.Offset;
        cursor.Offset = end;
        cursor.Index++;
        cursor.State?.EndRecord();
        return isLast ? ReadStatus.Ended : ReadStatus.Stopped;
    }

    private ReadMode WithLookUps(RecordCursor cursor, ByteSource source)
    {
        return mode with { ChecksumShortcut = LookUp };

        ulong? LookUp(Checksum algorithm, ByteRange range) =>
            range.Source == source ? cursor.LookUp(algorithm, range.Start, range.End) : null;
    }

    private ReadStatus ReadNext(RecordCursor cursor, ByteSource source)
    {
        if (layout.Use.Embedding is not null)
        {
            return TakeEmbedded(cursor);
        }

        return cursor.Area.Kept is { } kept ? TakeKept(cursor, kept) : ReadRecord(cursor, source);
    }

    private ReadStatus ReadRecord(RecordCursor cursor, ByteSource source)
    {
        var stream = cursor.Area.Stream.Fork(cursor.Offset, source);
        var place = cursor.Area.PlaceOf(cursor.Index);
        cursor.Interpreter.StartRecord(stream);
        cursor.Interpreter.UseState(cursor.State);
        var item = cursor.Interpreter.ReadRecord(place, stream, out var isLast);
        return Accept(cursor, item, place, stream.RangeFrom(cursor.Offset), isLast);
    }

    /// <summary>Takes the next of the records that were read with the header.</summary>
    private ReadStatus TakeKept(RecordCursor cursor, ArrayValue kept)
    {
        var area = cursor.Area;
        var index = (int)cursor.Index;
        if (index >= kept.Items.Count)
        {
            throw area.KeptFailure
                ?? new DataException(
                    RejectKind.Invalid,
                    "no record starts here",
                    path: null,
                    cursor.Offset,
                    byteCount: 0
                );
        }

        cursor.Interpreter.StartRecord();
        var endsAtMark = area.KeptFailure is null && area.Field.Repeat == Repeat.Until;
        var isLast = endsAtMark && index == kept.Items.Count - 1;
        return Accept(cursor, kept.Items[index], area.PlaceOf(index), kept.Ranges[index], isLast);
    }

    /// <summary>Takes all the records of an input that is one frame.</summary>
    private ReadStatus TakeEmbedded(RecordCursor cursor)
    {
        var area = cursor.Area;
        var end = area.Stream.Size;
        if (!Fits(cursor, end))
        {
            return ReadStatus.Short;
        }

        var count = mode.WritesOutput ? area.Kept!.Items.Count : 0;
        for (var index = 0; index < count; index++)
        {
            var range = area.Kept!.Ranges[index];
            var offset = range.Start + (range.Source.Origin?.Start ?? 0);
            cursor.Interpreter.StartRecord();
            cursor.Write(area.Kept.Items[index], area.PlaceOf(index), range, offset);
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
            cursor.Write(item, place, range, range.Start);
        }

        return Advance(cursor, range.End, isLast);
    }

    private bool Fits(RecordCursor cursor, long end)
    {
        cursor.NeededEnd = end;
        return end <= cursor.VisibleEnd && end - cursor.Offset <= layout.Limits.MaxRecordBytes;
    }
}
