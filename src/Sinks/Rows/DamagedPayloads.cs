using Ingest.Parsers.Analysis;
using Ingest.Parsers.Compiling.Targets;
using Ingest.Parsers.Decoding;
using Ingest.Parsers.Interpreting;
using Ingest.Parsers.Model;
using Ingest.Parsers.Planning;
using Ingest.Parsers.Records;
using Ingest.Sinks.Mapping;

namespace Ingest.Sinks.Rows;

/// <summary>
/// Saves the good records of payloads that do not decode as a whole. It has them read as messages, so the framer finds
/// the records around the damage. Each thread needs its own.
/// </summary>
internal sealed class DamagedPayloads : IRecordTarget
{
    private readonly TableMap _map;
    private readonly LayoutTables _inner;
    private readonly RowStart _start;
    private readonly Decoders _decoders;
    private readonly RowBatch _saved;
    private readonly RowMarks _mark = new();

    /// <summary>No record of such a payload is known to be good unless the whole is.</summary>
    private readonly bool _endsWithChecksum;

    /// <param name="start">Has the cells of the outer rows whenever a payload is read.</param>
    public DamagedPayloads(TableMap map, PayloadShape payload, RowStart start, Limits limits)
    {
        _map = map;
        _inner = payload.Inner;
        _start = start;
        _endsWithChecksum = _inner.Records.Footer().Any(field => field.Checksum is not null);
        _saved = new RowBatch(map.Tables);

        var options = new ReadOptions { Parameters = payload.Link.Request.Parameters, Limits = limits };
        _decoders = new Decoders(new ReadPlan(payload.Link.Layout, _inner.Records, options, this));
    }

    public IReadOnlySet<Field> WantedFields => _map.StoredFields;

    public bool TakesHeader => _inner.Header is not null;

    /// <summary>It takes one run of records, and parameters that are the same for every payload.</summary>
    public static bool CanRead(PayloadShape payload) =>
        payload.Inner.Records is { Kind: StreamKind.Declared, InBlocks: null } && !payload.Link.TakesOfferedValues;

    /// <returns>Whether nothing was left out.</returns>
    public bool WriteGoodRecords(ReadOnlySpan<byte> payload, RowBatch rows)
    {
        _saved.Clear();
        _mark.Set(_saved);
        _decoders.Messages.Decode(payload, sourceId: 0, offset: 0, attachment: [], _saved);
        if (_endsWithChecksum && !_saved.Rejects.TrueForAll(LeavesChecksumSound))
        {
            return false;
        }

        foreach (var slice in _mark.FindNewRows(_saved))
        {
            rows.Append(_saved, slice);
        }

        return _saved.Rejects.Count == 0;
    }

    public void Release()
    {
        _saved.Clear();
        _decoders.Release();
    }

    public RecordOutput CreateOutput() => new RowBatch(_map.Tables);

    public IOutputMark CreateMark() => new RowMarks();

    public IRecordWriter CreateWriter(Interpreter interpreter) => new Writer(_inner, _start, interpreter);

    /// <summary>Only the framing is compiled, which is where damage costs time.</summary>
    public void EmitRecord(CompiledRecord record, IEmitContext context) =>
        throw context.Refuse("lies in a damaged payload");

    private static bool LeavesChecksumSound(Reject reject) =>
        reject.Kind == RejectKind.Conversion || reject.Reason == Reject.AfterLastField;

    private sealed class Writer(LayoutTables inner, RowStart start, Interpreter interpreter) : IRecordWriter
    {
        private readonly ShapeWriter _rows = new(interpreter, start);

        public void WriteHeader(Node top, RecordOrigin origin, RecordOutput output)
        {
            if (inner.Header is { } header)
            {
                Write(() => _rows.WriteRow(header, new Located(top, Place: null), (RowBatch)output));
            }
        }

        public void WriteRecord(
            Value? item,
            Place place,
            ByteRange bytes,
            long offset,
            RecordOrigin origin,
            RecordOutput output
        )
        {
            Write(() =>
            {
                start.Keys.Cells.WriteInt32((int)place.Index);
                _rows.WriteRecord(inner.Switch, inner.Rows, new Located(item, place), (RowBatch)output);
            });
        }

        public void Release() => _rows.Release();

        /// <summary>A row that fails halfway would leave its indexes among the keys of the next.</summary>
        private void Write(Action write)
        {
            var keyBytes = start.Keys.Buffer.Length;
            try
            {
                write();
            }
            finally
            {
                start.Keys.Buffer.Length = keyBytes;
            }
        }
    }
}
