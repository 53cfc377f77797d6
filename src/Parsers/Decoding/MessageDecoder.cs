using Ingest.Parsers.Analysis;
using Ingest.Parsers.Framing;
using Ingest.Parsers.Inputs;
using Ingest.Parsers.Interpreting;
using Ingest.Parsers.Model;
using Ingest.Parsers.Rows;
using Ingest.Parsers.Values;

namespace Ingest.Parsers.Decoding;

/// <summary>
/// Decodes a message as a small, complete file. A clean one of a plain layout takes one pass and no framer.
/// </summary>
internal sealed class MessageDecoder(BatchDecoder decoder)
{
    private const int KeptBytes = 4 << 20;

    private readonly LoadPlan _plan = decoder.Plan;
    private readonly RowMarks _marks = new(decoder.Plan.Tables.Count);
    private readonly ByteBuffer _message = new();
    private readonly ByteBuffer _cells = new();
    private readonly FramedBatch _batch = new();
    private readonly bool _isPlain =
        decoder.Plan.Records.Kind == StreamKind.WholeInput
            ? decoder.Plan.DecodeUnframed.InterpreterReason is null
            : decoder.Plan
                is {
                    NeedsCompleteInput: false,
                    Use.HasPositionedParts: false,
                    Records: { Containers: [], Field: { Repeat: Repeat.ToEnd, If: null } field }
                }
                && (field.Slot < 0 || field.Owner.Sequence.Last() == field);

    private RecordArea? _area;
    private byte[] _header = [];

    public DecodeCounts Decode(
        ReadOnlySpan<byte> message,
        long sourceId,
        long offset,
        ReadOnlySpan<byte> cells,
        RowBatch rows
    )
    {
        _message.Reset(KeptBytes);
        _message.Write(message);
        _cells.Reset(KeptBytes);
        _cells.Write(cells);
        var origin = new RowOrigin(sourceId, offset, _cells.Memory);
        _marks.Set(rows);
        if (
            _isPlain
            && decoder.Refusals is null or { Count: 0 }
            && !message.IsEmpty
            && DecodeClean(origin, rows) is { } counts
        )
        {
            return counts.Records > 0 ? counts : DecodeBare(origin, rows);
        }

        _marks.RollBack(rows);
        var rejectCount = rows.Rejects.Count;
        var framed = DecodeFramed(origin, rows);
        return framed == default && rows.Rejects.Count == rejectCount ? DecodeBare(origin, rows) : framed;
    }

    /// <summary>Lets go of the memory that a rare large message took.</summary>
    public void Release()
    {
        if (_message.Capacity > KeptBytes || _area?.HeldBytes > KeptBytes)
        {
            _area = null;
            _header = [];
        }

        _message.Reset(KeptBytes);
        _batch.Reset(null, default, KeptBytes);
    }

    private DecodeCounts? DecodeClean(RowOrigin origin, RowBatch rows)
    {
        // Comparing with an empty header would still cost a call for each message.
        if ((_area is null || (_header.Length > 0 && !_message.Span.StartsWith(_header))) && !ReadHeader())
        {
            return null;
        }

        var run = decoder.Run;
        (run.Area, run.RowOrigin, run.Rows) = (_area!, origin, rows);
        run.Show(_message, 0, _message.Length, Beyond.Nothing);
        run.Aim(_header.Length, 0);
        (run.StopOffset, run.StopIndex) = (_message.Length, long.MaxValue);
        if (!decoder.RunAll(_plan.DecodeUnframed.Fastest))
        {
            return null;
        }

        run.Writer.WriteHeader(_area!.Top, origin, rows);
        return new DecodeCounts(run.Index, _message.Length - _header.Length, 0, 0);
    }

    /// <summary>
    /// Reads the header from a copy of its own, so that the messages that repeat it need not read it again.
    /// </summary>
    private bool ReadHeader()
    {
        _area = null;
        try
        {
            // With no known end, a header that depends on where the message ends fails here, and takes the long way.
            var copy = new MemorySource(ByteBuffer.CopyOf(_message.Span)) { Beyond = Beyond.Unknown };
            _area = InputHeader.Read(decoder, copy);
            _header = _message.Span[..(int)_area.Start].ToArray();
            return true;
        }
        catch (DataException)
        {
            return false;
        }
    }

    private DecodeCounts DecodeFramed(RowOrigin origin, RowBatch rows)
    {
        var firstReject = rows.Rejects.Count;
        var framer = new InputFramer(_plan, new MemoryInput(_message.Memory), isComplete: true);
        var counts =
            framer.Open() == FramerState.Reading
                ? decoder.DecodeAll(framer, _batch, origin, rows, _plan.Options.Limits.MaxRejectBytes)
                : default;
        var headerRefusal =
            framer.State == FramerState.Finished && _plan.Map.Header is not null
                ? decoder.Refusals?.GetValueOrDefault(origin.KeyAt(0))
                : null;
        var whole = headerRefusal is not null
            ? new Reject(default, 0, RejectKind.Refused, headerRefusal, [])
            : framer.Failure
                ?? (counts.Records == 0 && rows.Rejects.Count > firstReject ? rows.Rejects[firstReject] : null);
        if (whole is not null)
        {
            return RejectWhole(whole, origin, rows, firstReject);
        }

        if (framer.State == FramerState.Finished)
        {
            framer.WriteHeader(origin, rows);
        }

        byte[]? header = null;
        for (var index = firstReject; index < rows.Rejects.Count && framer.RecordsStart > 0; index++)
        {
            header ??= _message.Span[..(int)framer.RecordsStart].ToArray();
            rows.Rejects[index] = rows.Rejects[index] with { MessageHeader = header };
        }

        return counts;
    }

    private DecodeCounts DecodeBare(RowOrigin origin, RowBatch rows) =>
        BareMessage.Decode(decoder, _message.Memory, origin, rows, out var recordCount) is { } cause
            ? RejectWhole(cause, origin, rows, rows.Rejects.Count)
            : new DecodeCounts(recordCount, 0, 0, 0);

    /// <summary>A message that gives no record is kept whole, header and all.</summary>
    private DecodeCounts RejectWhole(Reject cause, RowOrigin origin, RowBatch rows, int firstReject)
    {
        _marks.RollBack(rows);
        rows.Rejects.RemoveRange(firstReject, rows.Rejects.Count - firstReject);
        rows.Rejects.Add(
            cause with
            {
                Key = origin.KeyAt(0),
                ByteCount = _message.Length,
                Data = _message.Span[..Math.Min(_message.Length, _plan.Options.Limits.MaxRejectBytes)].ToArray(),
                FieldOffset = cause.FieldOffset + (cause.Key.Position ?? cause.Key.Offset),
            }
        );
        return new DecodeCounts(0, 0, _message.Length, 0);
    }
}
