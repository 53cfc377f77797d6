using Ingest.Parsers.Interpreting;
using Ingest.Parsers.Model;
using Ingest.Sinks.Mapping;

namespace Ingest.Sinks.Rows;

/// <summary>Writes the rows of payloads from the interpreter's tree. A bad payload never fails its record.</summary>
internal sealed class PayloadWriter
{
    private readonly TableMap _map;
    private readonly Interpreter _interpreter;
    private readonly RowStart _outerStart;
    private readonly RowStart _start = new();
    private readonly ShapeWriter _rows;
    private readonly RowMarks _mark = new();
    private readonly Dictionary<PayloadShape, DamagedPayloads> _damaged = new(ReferenceEqualityComparer.Instance);

    public PayloadWriter(TableMap map, Interpreter interpreter, RowStart outerStart)
    {
        _map = map;
        _interpreter = interpreter;
        _outerStart = outerStart;
        _rows = new ShapeWriter(interpreter, _start);
    }

    /// <param name="subjects">Those of the row that holds the payloads, and before it of the rows above.</param>
    /// <returns>What is wrong with the first payload that does not decode; null if all do.</returns>
    public string? Write(RowShape holder, IReadOnlyList<Located> subjects, RowBatch rows)
    {
        string? firstError = null;
        foreach (var payload in holder.Payloads)
        {
            if (Write(payload, subjects, rows) is { } error)
            {
                rows.BadPayloads++;
                firstError ??= error;
            }
        }

        return firstError;
    }

    public void Release()
    {
        _rows.Release();
        foreach (var damaged in _damaged.Values)
        {
            damaged.Release();
        }
    }

    private string? Write(PayloadShape payload, IReadOnlyList<Located> subjects, RowBatch rows)
    {
        Node? owner;
        int request;
        try
        {
            owner = subjects[^1].Follow(payload.Owner, _interpreter).Value as Node;
            request = ChooseRequest(owner, payload.Link);
        }
        catch (DataException failure)
        {
            return failure.Message;
        }

        if (request == PayloadLink.NoChoice)
        {
            return null;
        }

        var byteCount = rows.ByteCount;
        var error = WriteOrSalvage(payload, owner!, subjects, rows);
        if (error is not null || rows.ByteCount > byteCount)
        {
            PayloadMatches.Note(_map.PayloadMatches, request);
        }

        return error;
    }

    private int ChooseRequest(Node? owner, PayloadLink link)
    {
        var isOwner = owner?.Type == link.Choice.Owner;
        var choice = isOwner ? _interpreter.GetOrNull(owner!, link.Choice, isLenient: false) : null;
        return choice is IntegerValue index ? (int)index.Number : PayloadLink.NoChoice;
    }

    private string? WriteOrSalvage(PayloadShape payload, Node owner, IReadOnlyList<Located> subjects, RowBatch rows)
    {
        BytesValue? bytes = null;
        _mark.Set(rows);
        try
        {
            var isChosen = _interpreter.GetOrNull(owner, payload.Link.IsChosen, isLenient: false);
            if (isChosen is BooleanValue { IsTrue: true })
            {
                Start(payload, subjects);
                bytes = (BytesValue?)_interpreter.Get(owner, payload.Link.Bytes);
                WriteTables(payload.Inner, _interpreter.Get(owner, payload.Link.Top), rows);
            }

            return null;
        }
        catch (DataException failure)
        {
            _mark.RollBack(rows);

            // What the payload took of the limits must not fail the rest of its record.
            _interpreter.RenewBudget();
            var isGoodAfterAll = bytes is not null && Salvage(payload, bytes, subjects, rows);
            return isGoodAfterAll ? null : failure.Message;
        }
    }

    /// <returns>Whether a message of these bytes has nothing to reject, as when it has an end mark.</returns>
    private bool Salvage(PayloadShape payload, BytesValue bytes, IReadOnlyList<Located> subjects, RowBatch rows)
    {
        if (!DamagedPayloads.CanRead(payload))
        {
            return false;
        }

        if (!_damaged.TryGetValue(payload, out var damaged))
        {
            damaged = new DamagedPayloads(_map, payload, _start, _interpreter.Limits);
            _damaged[payload] = damaged;
        }

        Start(payload, subjects);
        return damaged.WriteGoodRecords(bytes.Bytes.Span, rows);
    }

    private void Start(PayloadShape payload, IReadOnlyList<Located> subjects)
    {
        _start.CopyKeys(_outerStart, payload.Indexes);
        _start.Carried.Buffer.Clear();
        foreach (var carried in payload.Carried)
        {
            if (carried is null)
            {
                _start.Carried.Cells.WriteNull();
            }
            else
            {
                _rows.WriteCell(carried.Cell, subjects[carried.Depth], _start.Carried);
            }
        }
    }

    private void WriteTables(LayoutTables inner, Value? top, RowBatch rows)
    {
        var subject = new Located(top, (top as Node)?.Holder);
        if (inner.Header is { } header)
        {
            _rows.WriteRow(header, subject, rows);
        }

        WriteRecords(inner, step: 0, subject, rows);
    }

    /// <summary>Follows the steps to the records. Each that repeats adds an index.</summary>
    private void WriteRecords(LayoutTables inner, int step, Located subject, RowBatch rows)
    {
        if (step == inner.Steps.Count)
        {
            _rows.WriteRecord(inner.Switch, inner.Rows, subject, rows);
            return;
        }

        var field = inner.Steps[step];
        var found = subject.Follow(new FieldPath([field]), _interpreter);
        if (field.Repeat == Repeat.None)
        {
            WriteRecords(inner, step + 1, found, rows);
            return;
        }

        var keyBytes = _start.Keys.Buffer.Length;
        foreach (var item in found.Items())
        {
            _start.Keys.Cells.WriteInt32((int)item.Place!.Value.Index);
            WriteRecords(inner, step + 1, item, rows);
            _start.Keys.Buffer.Length = keyBytes;
        }
    }
}
