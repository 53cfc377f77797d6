using Ingest.Basics;
using Ingest.Formats.Inputs;
using Ingest.Parsers.Buffers;
using Ingest.Parsers.Decoding;
using Ingest.Parsers.Framing;
using Ingest.Parsers.Readers;
using Ingest.Parsers.Records;
using Ingest.Sinks.Mapping;
using Ingest.Sinks.Rows;

namespace Ingest.Sources.Kafka.Publishing;

/// <summary>
/// Cuts a file into messages that a pipeline with the same options reads: the file's header and some records, or
/// with a bare type the records alone. Each message is decoded as the pipeline will decode it before it is given out.
/// </summary>
/// <param name="plan">The plan for files, with the pipeline's options.</param>
internal sealed class MessageCutter(
    TablePlan plan,
    Input input,
    int recordsPerMessage,
    int maxMessageBytes,
    Action<byte[]> send
)
{
    private readonly Decoders _decoders = new(
        TablePlan.Create(plan.Layout, plan.Read.Options, MappingOptions.ForMessages()).Read
    );
    private readonly ByteBuffer _message = new();
    private RecordOutput? _messageRows;

    public long MessageCount { get; private set; }

    public long RecordCount { get; private set; }

    /// <summary>Bytes in which no record could be read. They are left out.</summary>
    public long DamagedBytes { get; private set; }

    public Reject? FirstDamage { get; private set; }

    /// <summary>What the user may not expect about the way in which the file was cut.</summary>
    public string? Note { get; private set; }

    /// <exception cref="WrongInputException">The file does not fit the layout, or cannot be cut.</exception>
    public void Cut(CancellationToken cancellation)
    {
        var reader = OpenFramer();
        var headerBytes = plan.Read.Options.BareType is null ? reader.RecordsStart : 0;
        if (
            reader.State == ReaderState.Reading
            && (
                plan.Read.NeedsRandomAccess
                || headerBytes >= maxMessageBytes
                || !CutRecords(reader, (int)headerBytes, cancellation)
            )
        )
        {
            SendWhole();
        }

        if (reader.State == ReaderState.Failed)
        {
            throw new WrongInputException(input.Explain(reader.Problem!));
        }
    }

    /// <summary>
    /// With a bare type the file may be bare too, or a whole log whose header the messages are to leave out.
    /// </summary>
    private InputReader OpenFramer()
    {
        if (
            plan.Read.Options.BareType is not null
            && plan.Layout.Root.Sequence.Any(field => field.Contents is not null || field.Validations.Count > 0)
        )
        {
            var whole = TablePlan.Create(plan.Layout, plan.Read.Options with { BareType = null }).Readers.Open(input);
            if (whole.State != ReaderState.Failed && whole.RecordsStart > 0)
            {
                Note = "The file starts with the layout's header, which messages of a bare type leave out.";
                return whole;
            }
        }

        var reader = plan.Readers.Open(input, isComplete: true);
        return reader;
    }

    /// <summary>
    /// False, with nothing sent, if a header and some records make no whole input: the layout counts its records, or
    /// has a footer.
    /// </summary>
    private bool CutRecords(InputReader reader, int headerBytes, CancellationToken cancellation)
    {
        var decoder = new BatchDecoder(reader.Plan);
        var rows = reader.Plan.Target.CreateOutput();
        input.Read(0, _message.Append(headerBytes));
        var recordCount = 0L;
        foreach (var batch in reader.ReadBatches(targetBytes: 1, cancellation))
        {
            rows.Clear();
            var counts = decoder.Decode(batch, sourceId: 0, rows);
            DamagedBytes += counts.RejectedBytes;
            FirstDamage ??= rows.Rejects.FirstOrDefault();
            if (counts.Records == 0)
            {
                continue;
            }

            // The file's first batch also holds whatever damage comes before its first record.
            var record = batch.Bytes.Span[^(int)counts.LoadedBytes..];
            if (
                recordCount > 0
                && (recordCount >= recordsPerMessage || _message.Length + record.Length > maxMessageBytes)
            )
            {
                if (!TrySend(recordCount))
                {
                    return false;
                }

                (_message.Length, recordCount) = (headerBytes, 0);
            }

            _message.Write(record);
            recordCount += counts.Records;
        }

        return recordCount == 0 || TrySend(recordCount);
    }

    private bool TrySend(long recordCount)
    {
        if (DecodeMessage(out var reject) == recordCount && reject is null)
        {
            Send(recordCount);
            return true;
        }

        return MessageCount == 0 && plan.Read.Options.BareType is null
            ? false
            : throw new WrongInputException(
                $"After {RecordCount:N0} records, one does not decode as a message of its own "
                    + $"({reject?.Reason ?? "it depends on its place in the file"}). "
                    + "Check that --type, if given, names the type of the file's records."
            );
    }

    private void SendWhole()
    {
        const string Cause =
            "This layout's records cannot be parted from the rest of the file, as with a count, a footer or offsets";
        _message.Clear();
        _message.Length = input.Read(0, _message.Append(maxMessageBytes + 1));
        if (_message.Length > maxMessageBytes)
        {
            throw new WrongInputException(
                $"{Cause}, and the file is too large for one message. "
                    + "Use --type to send bare records, or raise --kafka-option message.max.bytes."
            );
        }

        var recordCount = DecodeMessage(out var reject);
        if (reject is not null)
        {
            throw new WrongInputException($"{Cause}, and the file as a whole does not decode: {reject.Reason}");
        }

        Note = $"{Cause}, so the file is one message.";
        Send(recordCount);
    }

    private long DecodeMessage(out Reject? reject)
    {
        _messageRows ??= _decoders.Batches.Plan.Target.CreateOutput();
        _messageRows.Clear();
        var counts = _decoders.Messages.Decode(_message.Span, sourceId: 0, offset: 0, attachment: [], _messageRows);
        reject = _messageRows.Rejects.FirstOrDefault();
        return counts.Records;
    }

    private void Send(long recordCount)
    {
        send(_message.Span.ToArray());
        MessageCount++;
        RecordCount += recordCount;
    }
}
