using Ingest.Parsers.Analysis;
using Ingest.Parsers.Buffers;
using Ingest.Parsers.Framing;
using Ingest.Parsers.Inputs;
using Ingest.Parsers.Interpreting;
using Ingest.Parsers.Model;
using Ingest.Parsers.Planning;
using Ingest.Parsers.Readers;
using Ingest.Parsers.Records;

namespace Ingest.Parsers.Decoding;

/// <summary>
/// Decodes a message as a small, complete file. A clean one of a plain layout takes one pass and no framer.
/// </summary>
internal sealed class MessageDecoder(BatchDecoder decoder)
{
    private const int KeptBytes = 4 << 20;

    private readonly ReadPlan _plan = decoder.Plan;
    private readonly IOutputMark _marks = decoder.Plan.Target.CreateMark();
    private readonly ByteBuffer _message = new();
    private readonly ByteBuffer _attachment = new();
    private readonly InputReaders _readers = new(decoder.Plan);
    private readonly WholeInputDecoder _whole = new(decoder);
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

    /// <summary>Appends a message: its header, its records and its rejects.</summary>
    /// <param name="attachment">See <see cref="RecordOrigin.Attachment"/>.</param>
    public DecodeCounts Decode(
        ReadOnlySpan<byte> message,
        long sourceId,
        long offset,
        ReadOnlySpan<byte> attachment,
        RecordOutput output
    )
    {
        _message.Reset(KeptBytes);
        _message.Write(message);
        _attachment.Reset(KeptBytes);
        _attachment.Write(attachment);
        var origin = new RecordOrigin(sourceId, offset, _attachment.Memory);
        _marks.Set(output);
        if (
            _isPlain
            && decoder.Refusals is null or { Count: 0 }
            && !message.IsEmpty
            && DecodeClean(origin, output) is { } counts
        )
        {
            return counts.Records > 0 ? counts : DecodeBare(origin, output);
        }

        _marks.RollBack(output);
        var rejectCount = output.Rejects.Count;
        var framed = DecodeFramed(origin, output);
        return framed == default && output.Rejects.Count == rejectCount ? DecodeBare(origin, output) : framed;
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
        _whole.Release();
    }

    private DecodeCounts? DecodeClean(RecordOrigin origin, RecordOutput output)
    {
        // Comparing with an empty header would still cost a call for each message.
        if ((_area is null || (_header.Length > 0 && !_message.Span.StartsWith(_header))) && !ReadHeader())
        {
            return null;
        }

        var cursor = decoder.Cursor;
        (cursor.Area, cursor.RecordOrigin, cursor.Output) = (_area!, origin, output);
        cursor.Show(_message, 0, _message.Length, BytesAfter.None);
        cursor.Aim(_header.Length, 0);
        (cursor.StopOffset, cursor.StopIndex) = (_message.Length, long.MaxValue);
        if (!cursor.ReadToStop(_plan.DecodeUnframed.Fastest))
        {
            return null;
        }

        cursor.Writer.WriteHeader(_area!.Top, origin, output);
        return new DecodeCounts(cursor.Index, _message.Length - _header.Length, 0, 0);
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
            var copy = new MemorySource(ByteBuffer.CopyOf(_message.Span)) { BytesAfter = BytesAfter.Unknown };
            _area = _readers.ReadHeader(copy);
            _header = _message.Span[..(int)_area.Start].ToArray();
            return true;
        }
        catch (DataException)
        {
            return false;
        }
    }

    private DecodeCounts DecodeFramed(RecordOrigin origin, RecordOutput output)
    {
        var firstReject = output.Rejects.Count;
        var reader = _readers.Open(new MemoryInput(_message.Memory));
        var counts =
            reader.State == ReaderState.Reading
                ? _whole.Decode(reader, origin, output, _plan.Options.Limits.MaxRejectBytes)
                : default;
        var headerRefusal =
            reader.State == ReaderState.Finished && _plan.Target.TakesHeader
                ? decoder.Refusals?.GetValueOrDefault(origin.KeyAt(0))
                : null;
        var whole = headerRefusal is not null
            ? new Reject(default, 0, RejectKind.Refused, headerRefusal, [])
            : reader.Failure
                ?? (counts.Records == 0 && output.Rejects.Count > firstReject ? output.Rejects[firstReject] : null);
        if (whole is not null)
        {
            return RejectWhole(whole, origin, output, firstReject);
        }

        if (reader.State == ReaderState.Finished)
        {
            decoder.WriteHeader(reader.Header!, origin, output);
        }

        byte[]? header = null;
        for (var index = firstReject; index < output.Rejects.Count && reader.RecordsStart > 0; index++)
        {
            header ??= _message.Span[..(int)reader.RecordsStart].ToArray();
            output.Rejects[index] = output.Rejects[index] with { MessageHeader = header };
        }

        return counts;
    }

    private DecodeCounts DecodeBare(RecordOrigin origin, RecordOutput output) =>
        BareMessage.Decode(decoder, _readers, _message.Memory, origin, output, out var recordCount) is { } cause
            ? RejectWhole(cause, origin, output, output.Rejects.Count)
            : new DecodeCounts(recordCount, 0, 0, 0);

    /// <summary>A message that gives no record is kept whole, header and all.</summary>
    private DecodeCounts RejectWhole(Reject cause, RecordOrigin origin, RecordOutput output, int firstReject)
    {
        _marks.RollBack(output);
        output.Rejects.RemoveRange(firstReject, output.Rejects.Count - firstReject);
        output.Rejects.Add(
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
