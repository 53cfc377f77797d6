using System.Runtime.CompilerServices;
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
internal sealed class MessageDecoder(BatchDecoder decoder, WholeInputDecoder whole)
{
    private const int KeptBytes = 4 << 20;
    private const int SkimmedBatchBytes = 1 << 20;

    private readonly ReadPlan _plan = decoder.Plan;
    private readonly IOutputMark _mark = decoder.Plan.Target.CreateMark();
    private readonly ByteBuffer _message = new();
    private readonly ByteBuffer _attachment = new();
    private readonly bool _isPlain = IsPlain(decoder.Plan);

    /// <summary>The header of the last clean message, and its bytes.</summary>
    private RecordArea? _header;
    private byte[] _headerBytes = [];

    /// <summary>What earlier messages have left for the present one; empty if it starts afresh.</summary>
    private ReadContext _context;

    private BareMessage Bare => new(decoder, whole.Readers, _message.Memory, _context);

    private FramedBatch Skimmed => field ??= new FramedBatch();

    /// <summary>Appends a message: its header, its records and its rejects.</summary>
    /// <param name="attachment">See <see cref="RecordOrigin.Attachment"/>.</param>
    /// <param name="context">From <see cref="Skim"/> of the message before; empty to start afresh.</param>
    public DecodeCounts Decode(
        ReadOnlySpan<byte> message,
        long sourceId,
        long offset,
        ReadOnlySpan<byte> attachment,
        RecordOutput output,
        ReadContext context = default
    )
    {
        Hold(message, context);
        _attachment.Reset(KeptBytes);
        _attachment.Write(attachment);
        var origin = new RecordOrigin(sourceId, offset, _attachment.Memory);
        _mark.Set(output);

        var mayBeClean = _isPlain && !message.IsEmpty && decoder.Refusals is null or { Count: 0 };
        if (mayBeClean && DecodeClean(origin, output) is { } counts)
        {
            return counts.Records > 0 ? counts : DecodeBare(origin, output);
        }

        _mark.RollBack(output);
        var firstReject = output.Rejects.Count;
        var framed = DecodeFramed(origin, output);
        var gaveNothing = framed == default && output.Rejects.Count == firstReject;
        return gaveNothing ? DecodeBare(origin, output) : framed;
    }

    /// <summary>The context that a message leaves for the next. The plan must have state.</summary>
    /// <param name="context">The one that it starts with; empty if it starts afresh.</param>
    public ReadContext Skim(ReadOnlySpan<byte> message, ReadContext context)
    {
        Hold(message, context);
        var isClean = _isPlain && !message.IsEmpty && TryReadClean(_plan.Skim) && decoder.Cursor.Index > 0;
        var end = isClean ? decoder.Cursor.Position.Context : SkimFramed();
        return new ReadContext(end.State);
    }

    /// <summary>Lets go of the memory that a rare large message took.</summary>
    public void Release()
    {
        if (_message.Capacity > KeptBytes || _header?.HeldBytes > KeptBytes)
        {
            _header = null;
            _headerBytes = [];
        }

        _message.Reset(KeptBytes);
    }

    /// <summary>Whether a message is one compiled record, or a header and then records to its end.</summary>
    private static bool IsPlain(ReadPlan plan)
    {
        if (plan.Records.Kind == StreamKind.WholeInput)
        {
            return plan.DecodeUnframed.InterpreterReason is null;
        }

        var field = plan.Records.Field;
        var runsToEnd = plan.Records.Containers.Count == 0 && field is { Repeat: Repeat.ToEnd, If: null };
        var readsInOrder = !plan.NeedsCompleteInput && !plan.Use.HasPositionedParts && plan.Blocks is null;
        return runsToEnd && readsInOrder && (field.IsStandIn || field.Owner.Sequence.Last() == field);
    }

    private void Hold(ReadOnlySpan<byte> message, ReadContext context)
    {
        _message.Reset(KeptBytes);
        _message.Write(message);
        _context = context;
    }

    private DecodeCounts? DecodeClean(RecordOrigin origin, RecordOutput output)
    {
        var cursor = decoder.Cursor;
        cursor.RecordOrigin = origin;
        cursor.Output = output;
        if (!TryReadClean(_plan.DecodeUnframed))
        {
            return null;
        }

        cursor.Writer.WriteHeader(_header!.Top, origin, output);
        return new DecodeCounts(cursor.Index, _message.Length - _headerBytes.Length, RejectedBytes: 0, SkippedBytes: 0);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private bool TryReadClean(DecoderPair records)
    {
        // Comparing with an empty header would still cost a call for each message.
        var repeatsHeader = _header is not null && (_headerBytes.Length == 0 || _message.Span.StartsWith(_headerBytes));
        if (!repeatsHeader && !TryReadHeader())
        {
            return false;
        }

        var cursor = decoder.Cursor;
        cursor.Area = _header!;
        cursor.Show(_message, start: 0, _message.Length, BytesAfter.None);
        cursor.Aim(_header!.FirstPlaceAfter(_context));
        cursor.StopOffset = _message.Length;
        cursor.StopIndex = long.MaxValue;
        return cursor.ReadToStop(records.Fastest);
    }

    /// <summary>
    /// Reads the header from a copy of its own, so that the messages that repeat it need not read it again.
    /// </summary>
    private bool TryReadHeader()
    {
        _header = null;
        try
        {
            // With no known end, a header that depends on where the message ends fails here, and takes the long way.
            var copy = new MemorySource(ByteBuffer.CopyOf(_message.Span)) { BytesAfter = BytesAfter.Unknown };
            _header = whole.Readers.ReadHeader(copy);
            _headerBytes = _message.Span[..(int)_header.Start].ToArray();
            return true;
        }
        catch (DataException)
        {
            return false;
        }
    }

    private InputReader OpenReader()
    {
        var reader = whole.Readers.Open(new MemoryInput(_message.Memory));
        if (!_context.IsEmpty && reader is { State: ReaderState.Reading, Header: { } header })
        {
            reader.Seek(header.FirstPlaceAfter(_context));
        }

        return reader;
    }

    private ReadContext SkimFramed()
    {
        var state = _plan.State!;
        var reader = OpenReader();
        var endsInDamage = false;
        foreach (var batch in reader.ReadBatches(Skimmed, SkimmedBatchBytes))
        {
            endsInDamage = batch.IsDamagedTail;
        }

        if (reader.State == ReaderState.Failed)
        {
            return state.AfterLoss(_context);
        }

        if (endsInDamage)
        {
            return state.AfterLoss(reader.Position.Context);
        }

        var hasRecords = reader.Position.Offset > reader.RecordsStart;
        return hasRecords ? reader.Position.Context : Bare.Skim();
    }

    private DecodeCounts DecodeFramed(RecordOrigin origin, RecordOutput output)
    {
        var firstReject = output.Rejects.Count;
        var reader = OpenReader();
        var counts = whole.Decode(reader, origin, output, _plan.Options.Limits.MaxRejectBytes);
        var isFinished = reader.State == ReaderState.Finished;
        var headerRefusal = isFinished ? RefusalOfHeader(origin) : null;
        var causeOfNoRecord = counts.Records == 0 ? output.Rejects.ElementAtOrDefault(firstReject) : null;
        if ((headerRefusal ?? reader.Failure ?? causeOfNoRecord) is { } cause)
        {
            return RejectWhole(cause, origin, output, firstReject);
        }

        if (isFinished)
        {
            decoder.WriteHeader(reader.Header!, origin, output);
        }

        WholeInputDecoder.AttachHeader(_message.Span[..(int)reader.RecordsStart], output, firstReject);
        return counts;
    }

    private Reject? RefusalOfHeader(RecordOrigin origin)
    {
        var reason = _plan.Target.TakesHeader ? decoder.Refusals?.GetValueOrDefault(origin.KeyAt(0)) : null;
        return reason is null ? null : new Reject(default, 0, RejectKind.Refused, reason, []);
    }

    private DecodeCounts DecodeBare(RecordOrigin origin, RecordOutput output)
    {
        var cause = Bare.Decode(origin, output, out var recordCount);
        return cause is null
            ? new DecodeCounts(recordCount, LoadedBytes: 0, RejectedBytes: 0, SkippedBytes: 0)
            : RejectWhole(cause, origin, output, firstReject: output.Rejects.Count);
    }

    /// <summary>A message that gives no record is kept whole, header and all.</summary>
    private DecodeCounts RejectWhole(Reject cause, RecordOrigin origin, RecordOutput output, int firstReject)
    {
        _mark.RollBack(output);
        output.Rejects.RemoveRange(firstReject, output.Rejects.Count - firstReject);
        var reject = cause with
        {
            Key = origin.KeyAt(0),
            ByteCount = _message.Length,
            Data = _message.Span[..Math.Min(_message.Length, _plan.Options.Limits.MaxRejectBytes)].ToArray(),
            CountedBytes = null,

            // A field inside a block may not be among the message's own bytes.
            FieldOffset = cause.CountedBytes is null
                ? cause.FieldOffset + (cause.Key.Position ?? cause.Key.Offset)
                : null,
            Context = _context,
        };
        output.Rejects.Add(reject);
        return DecodeCounts.OfRejected(_message.Length);
    }
}
