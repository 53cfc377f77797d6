using Ingest.Parsers.Analysis;
using Ingest.Parsers.Inputs;
using Ingest.Parsers.Interpreting;
using Ingest.Parsers.Model;
using Ingest.Parsers.Planning;
using Ingest.Parsers.Records;

namespace Ingest.Parsers.Framing;

/// <summary>
/// Checks what follows the last record: that all were there, that the footer is good, and that nothing comes after it.
/// </summary>
internal sealed class AreaEnd(ReadPlan plan, IInputBytes input, RecordArea area)
{
    /// <summary>
    /// Whether <c>repeat-until</c> asks only about the stream, so that its answer changes when the input grows.
    /// </summary>
    public static bool EndsByPosition(Field field) =>
        field.Repeat == Repeat.Until && field.RepeatExpr!.Parts().All(part => part is not CurrentItem);

    /// <summary>Reads the footer, and returns the reject for a bad end, if it is one.</summary>
    /// <param name="isWhole">The records ended as the layout says that they do.</param>
    public Reject? Check(Checkpoint end, bool isWhole, RecordProbe probe)
    {
        if (!isWhole)
        {
            var missing =
                area.Field.Repeat == Repeat.Count
                    ? $"the header promises {area.Count} records, but the input ends after {end.Index}"
                : area.Stream.End is { } promised
                    ? $"the header says that the records reach to byte {promised}, but the input ends first"
                : "the input ends before the record that marks the end";
            return new Reject(new RecordKey(0, end.Offset), 0, RejectKind.Truncated, $"truncated input: {missing}", []);
        }

        if (
            !plan.HasRecordStream
            || (
                area.Field.Repeat == Repeat.ToEnd
                && area.Stream.End is null
                && area.Count > 0
                && area.Field.Owner.Sequence.LastOrDefault() == area.Field
                && plan.Records.Containers.Count == 0
            )
        )
        {
            return null;
        }

        long footerEnd;
        try
        {
            footerEnd = area.ReadFooter(end.Offset, probe.Cursor.Interpreter);
            probe.TryHeader(area);
        }
        catch (DataException failure)
        {
            area.ForgetFooter();
            var reject = Reject.For(failure, end.Offset, input.Length, Sample(end.Offset));
            return reject with { Reason = Reject.BadFooter + reject.Reason };
        }

        // Where instances point into the input, bytes after the sequence are theirs.
        return plan.Use.HasPositionedParts || input.Read(footerEnd, stackalloc byte[1]) == 0
            ? null
            : new Reject(
                new RecordKey(0, footerEnd),
                input.Length - footerEnd,
                RejectKind.Junk,
                Reject.AfterLastField,
                Sample(footerEnd)
            );
    }

    private byte[] Sample(long from)
    {
        var bytes = new byte[Math.Clamp(input.Length - from, 0, plan.Options.Limits.MaxRejectBytes)];
        return bytes[..input.Read(from, bytes)];
    }
}
