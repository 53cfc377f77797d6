using Ingest.Basics;
using Ingest.Formats.Inputs;
using Ingest.Parsers.Buffers;
using Ingest.Parsers.Decoding;
using Ingest.Parsers.Framing;
using Ingest.Parsers.Interpreting;
using Ingest.Parsers.Readers;
using Ingest.Parsers.Records;
using Ingest.Sinks.Rows;

namespace Ingest.Sources.Kafka.Publishing;

/// <summary>
/// Cuts a file into messages that a pipeline with the same options can load. A message holds the file's header and
/// some records, or with a bare type the records alone. Each message is checked before it is sent.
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
    private const string CannotCut =
        "The file cannot be cut into messages, as its records depend on the rest of it, "
        + "such as a count, a footer or offsets.";

    private readonly MessageChecker _checker = new(plan);
    private readonly ByteBuffer _message = new();

    public long MessageCount { get; private set; }

    public long RecordCount { get; private set; }

    /// <summary>Bytes in which no record could be read.</summary>
    public long DamagedBytes { get; private set; }

    /// <summary>
    /// Damage is sent in messages of its own, and not left out: a reader that carries state must hear of it.
    /// </summary>
    public bool SendsDamage => plan.Read.State is not null;

    public Reject? FirstDamage { get; private set; }

    /// <summary>What the user may not expect about the way in which the file was cut.</summary>
    public string? Note { get; private set; }

    private bool IsBare => plan.Read.Options.BareType is not null;

    /// <summary>The layout checks its top-level fields, so a file without the header is likely to fail them.</summary>
    private bool CanRecogniseHeader =>
        plan.Layout.Root.Sequence.Any(member => member.Contents is not null || member.Validations.Count > 0);

    /// <exception cref="WrongInputException">The file does not fit the layout, or cannot be cut.</exception>
    public void Cut(CancellationToken cancellation)
    {
        var reader = OpenReader();
        if (reader.State == ReaderState.Reading)
        {
            var isCut = TryCutRecords(reader, cancellation);
            if (!isCut)
            {
                SendWholeFile();
            }
        }

        if (reader.State == ReaderState.Failed)
        {
            throw new WrongInputException(input.Explain(reader.Problem!));
        }
    }

    /// <summary>
    /// With a bare type the file may be bare too, or a whole log whose header the messages are to leave out.
    /// </summary>
    private InputReader OpenReader()
    {
        if (IsBare && CanRecogniseHeader)
        {
            var logPlan = TablePlan.Create(plan.Layout, plan.Read.Options with { BareType = null });
            var logReader = logPlan.Readers.Open(input);
            if (logReader.State != ReaderState.Failed && logReader.RecordsStart > 0)
            {
                Note = "The file starts with the layout's header. With --type, the messages leave it out.";
                return logReader;
            }
        }

        return plan.Readers.Open(input);
    }

    /// <summary>
    /// False, with nothing sent, if the header and some of the records do not make a valid message. That is so when
    /// the layout counts its records, has a footer or reads at offsets, and when the header alone fills a message.
    /// </summary>
    private bool TryCutRecords(InputReader reader, CancellationToken cancellation)
    {
        var headerBytes = IsBare ? 0 : reader.RecordsStart;
        if (plan.Read.NeedsRandomAccess || headerBytes >= maxMessageBytes)
        {
            return false;
        }

        input.Read(offset: 0, _message.Append((int)headerBytes));
        var recordCount = 0L;
        var runs = reader.Plan.Blocks is null ? ReadRecords(reader, cancellation) : ReadBlocks(reader, cancellation);
        foreach (var (bytes, count) in runs)
        {
            var isFull = recordCount >= recordsPerMessage || _message.Length + bytes.Length > maxMessageBytes;
            var isDamage = SendsDamage && count == 0;
            if (recordCount > 0 && (isFull || isDamage))
            {
                if (!TrySend(recordCount))
                {
                    return false;
                }

                _message.Length = (int)headerBytes;
                recordCount = 0;
            }

            _message.Write(bytes.Span);
            recordCount += count;
            if (isDamage)
            {
                _message.Length = Math.Min(_message.Length, maxMessageBytes);
                Send(recordCount: 0);
                _message.Length = (int)headerBytes;
            }
        }

        return _message.Length == headerBytes || TrySend(recordCount);
    }

    /// <summary>
    /// Yields the smallest runs of sound records that the reader gives, and counts the damage between them. Damage
    /// that is to be sent comes as a run of no records. The bytes are valid until the next are asked for.
    /// </summary>
    private IEnumerable<(ReadOnlyMemory<byte> Bytes, long RecordCount)> ReadRecords(
        InputReader reader,
        CancellationToken cancellation
    )
    {
        var decoder = new BatchDecoder(reader.Plan);
        var rows = reader.Plan.Target.CreateOutput();
        foreach (var batch in reader.ReadBatches(targetBytes: 1, cancellation))
        {
            rows.Clear();
            var counts = decoder.Decode(batch, sourceId: 0, rows);
            DamagedBytes += counts.RejectedBytes;
            FirstDamage ??= rows.Rejects.FirstOrDefault();
            foreach (var reject in rows.Rejects.Where(reject => SendsDamage && reject.Data.Length > 0))
            {
                yield return (reject.Data, RecordCount: 0);
            }

            if (counts.Records > 0)
            {
                // The file's first batch also holds whatever damage comes before its first record.
                var recordBytes = (int)counts.LoadedBytes;
                yield return (batch.Bytes[^recordBytes..], counts.Records);
            }
        }
    }

    /// <summary>
    /// The same for records that lie in blocks: the smallest runs of blocks that no record reaches out of. A block is
    /// sent as it is, so one with a bad record counts as damage, with the blocks that share a record with it.
    /// </summary>
    private IEnumerable<(ReadOnlyMemory<byte> Bytes, long RecordCount)> ReadBlocks(
        InputReader reader,
        CancellationToken cancellation
    )
    {
        var decoder = new BatchDecoder(reader.Plan);
        var rows = reader.Plan.Target.CreateOutput();
        var run = new ByteBuffer();
        var recordCount = 0L;
        var isDamaged = false;
        foreach (var batch in reader.ReadBatches(targetBytes: 1, cancellation))
        {
            rows.Clear();
            recordCount += decoder.Decode(batch, sourceId: 0, rows).Records;
            FirstDamage ??= rows.Rejects.FirstOrDefault();
            isDamaged |= rows.Rejects.Count > 0;
            DamagedBytes += batch.Rejects.Sum(reject => reject.ByteCount - (SendsDamage ? reject.Data.Length : 0));
            if (SendsDamage)
            {
                batch.Rejects.ForEach(reject => run.Write(reject.Data));
            }

            foreach (var bytes in batch.Blocks.Select(framed => framed.Block?.Bytes).OfType<ByteRange>())
            {
                run.Write(bytes.Source.Read(bytes.Start, (int)bytes.Length).Span);
            }

            if (run.Length > maxMessageBytes)
            {
                throw new WrongInputException(
                    $"The blocks before byte {batch.End.Offset} cannot be parted, and are too large for one message. "
                        + "Raise --kafka-option message.max.bytes, or load the file itself."
                );
            }

            if (batch.UnfinishedFrom is not null)
            {
                continue;
            }

            if (isDamaged)
            {
                DamagedBytes += run.Length;
                recordCount = 0;
            }

            if (!isDamaged || SendsDamage)
            {
                yield return (run.Memory, recordCount);
            }

            run.Clear();
            recordCount = 0;
            isDamaged = false;
        }
    }

    /// <summary>False if the message does not decode, and the file can still be sent whole in its place.</summary>
    private bool TrySend(long recordCount)
    {
        var (decodedCount, reject) = _checker.Check(_message.Span);
        if (decodedCount == recordCount && reject is null)
        {
            Send(recordCount);
            return true;
        }

        if (MessageCount == 0 && !IsBare)
        {
            return false;
        }

        var reason = reject?.Reason ?? "it depends on its place in the file";
        throw new WrongInputException(
            $"After {RecordCount:N0} records, one does not decode as a message of its own ({reason}). "
                + "Check that --type, if given, names the type of the file's records."
        );
    }

    private void SendWholeFile()
    {
        _message.Clear();
        _message.Length = input.Read(offset: 0, _message.Append(maxMessageBytes + 1));
        if (_message.Length > maxMessageBytes)
        {
            throw new WrongInputException(
                $"{CannotCut} It is also too large for one message. "
                    + "Use --type to send bare records, or raise --kafka-option message.max.bytes."
            );
        }

        var (recordCount, reject) = _checker.Check(_message.Span);
        if (reject is not null)
        {
            throw new WrongInputException($"{CannotCut} It does not decode as one message either: {reject.Reason}");
        }

        Note = $"{CannotCut} It was sent as one message.";
        Send(recordCount);
    }

    private void Send(long recordCount)
    {
        send(_message.Span.ToArray());
        _checker.Pass(_message.Span);
        MessageCount++;
        RecordCount += recordCount;
    }
}
