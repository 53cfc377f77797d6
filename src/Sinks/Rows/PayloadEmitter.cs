using Ingest.Parsers.Compiling.Operands;
using Ingest.Parsers.Compiling.Targets;
using Ingest.Sinks.Mapping;

namespace Ingest.Sinks.Rows;

/// <summary>
/// Emits the code that writes the rows of a good payload. A bad one fails the compiled record, and
/// <see cref="PayloadWriter"/> then stores that with the error.
/// </summary>
internal sealed class PayloadEmitter(RowEmitter rows, PayloadShape payload, IEmitContext context)
{
    private readonly LayoutTables _inner = payload.Inner;

    /// <param name="outer">The frame below the row that holds the payloads.</param>
    public static void WriteAll(RowEmitter rows, RowShape holder, RowFrame outer, IEmitContext rowContext)
    {
        // The layouts of one field share the code that finds its numbers and its bytes, which can be long.
        foreach (var ofField in holder.Payloads.GroupBy(payload => payload.Bytes))
        {
            var first = ofField.First();
            var context = rowContext.ForField(first.Link.Bytes);
            var emitters = ofField.Select(payload => new PayloadEmitter(rows, payload, context)).ToList();
            context.Match(outer.Subjects[^1].Follow(first.Owner, context), owner =>
                context.WhenPresent(owner, first.Link.Picked, _ => emitters.ForEach(each => each.Write(owner, outer)))
            );
        }
    }

    private void Write(Operand? owner, RowFrame outer)
    {
        context.WhenPresent(owner, payload.Link.Choice, request =>
            context.WhenPresent(owner, payload.Link.IsChosen, isChosen =>
                Read(owner, (IntegerOperand)isChosen, FrameOf(outer, (IntegerOperand)request))
            )
        );
    }

    private RowFrame FrameOf(RowFrame outer, IntegerOperand request) =>
        outer with
        {
            Indexes = [.. payload.Indexes.Select(index => index < 0 ? null : outer.Indexes[index])],
            Carried = payload.Carried,
            Request = request.Low,
        };

    private void Read(Operand? owner, IntegerOperand isChosen, RowFrame frame)
    {
        context.Match(context.GetField(owner, payload.Link.Top, isLenient: false), top =>
        {
            // An instance is absent if its reading uses an absent value, but in a payload that is an error.
            if (top is null)
            {
                context.FailIf(isChosen.Low);
                return;
            }

            if (_inner.Header is { } header)
            {
                rows.WriteRow(header, new RowSubject(top), frame, context);
            }

            WriteRecords(step: 0, top, frame);
        });
    }

    /// <summary>Follows the steps to the records. Each that repeats adds an index.</summary>
    private void WriteRecords(int step, Operand? subject, RowFrame frame)
    {
        if (step == _inner.Steps.Count)
        {
            rows.WriteRecord(_inner.Switch, _inner.Rows, new RowSubject(subject), frame, context);
            return;
        }

        context.Match(context.GetField(subject, _inner.Steps[step], isLenient: false), found =>
        {
            if (found is ArrayOperand array)
            {
                context.ForEach(array, (item, index) => WriteRecords(step + 1, item, frame.InItem(index)));
            }
            else if (found is not null)
            {
                WriteRecords(step + 1, found, frame);
            }
        });
    }
}
