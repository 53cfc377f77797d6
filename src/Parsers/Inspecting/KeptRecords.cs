using Ingest.Parsers.Interpreting;

namespace Ingest.Parsers.Inspecting;

/// <summary>The good records that have been read, for an expression that uses their array.</summary>
internal sealed class KeptRecords(Interpreter interpreter, RecordSelection selection, IInspectionReport report)
{
    private long _heldBytes;
    private bool _isRenumbered;

    public ArrayValue Array { get; } = new();

    /// <summary>Half of the heap. A load allows a third, as it holds its output too.</summary>
    private long MaxHeldBytes => interpreter.Limits.MaxTreeBytes / 2 * 3;

    /// <summary>Adds the record that the interpreter has just read.</summary>
    /// <exception cref="DataException">They are too many, or too large.</exception>
    public void Add(TreeEntry record)
    {
        var place = record.Place!.Value;
        if (!_isRenumbered && place.Index != Array.Items.Count)
        {
            _isRenumbered = true;
            report.NoteRenumbering(place.Field.Name, place.Index, Array.Items.Count);
        }

        var range = record.Range!.Value;
        Array.Add(record.Value, range);
        _heldBytes += interpreter.HeldBytes + RecordBudget.ValueBytes;
        if (Array.Items.Count > interpreter.Limits.MaxElements)
        {
            throw Fail(
                "too many records are kept for an expression; "
                    + $"use {selection.MaxRecordsName}, or raise {interpreter.Limits.Names.MaxElements} "
                    + "if that is expected"
            );
        }

        if (_heldBytes > MaxHeldBytes)
        {
            throw Fail(
                "the records that are kept for an expression need more than half of the process's memory; "
                    + $"use {selection.MaxRecordsName}, or give it more"
            );
        }

        DataException Fail(string cause) => new(RejectKind.Limit, cause, place.ToString(), range.End, byteCount: 0);
    }
}
