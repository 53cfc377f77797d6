using Ingest.Parsers.Model;

namespace Ingest.Parsers.Interpreting;

/// <summary>A field of a node, or one item of it if the index is not negative.</summary>
internal readonly record struct Place(Node Node, Field Field, long Index = -1)
{
    /// <summary>A longer path is cut in the middle, as a runaway recursion repeats one name many times.</summary>
    private const int MaxSteps = 12;
    private const int StepsAtEachEnd = 5;

    /// <summary>The bytes that it was read from; if it has none, the empty range at the start of its node.</summary>
    public ByteRange FindRange()
    {
        var slot = Node.Slots.ElementAtOrDefault(Field.Slot);
        if (slot?.Value is ArrayValue array && Index >= 0 && Index < array.Ranges.Count)
        {
            return array.Ranges[(int)Index];
        }

        return slot?.Range ?? new ByteRange(Node.Stream.Source, Node.Start, Node.Start);
    }

    /// <summary>Such as <c>frames[12].body.name</c>.</summary>
    public override string ToString()
    {
        var steps = new Stack<string>();
        for (Place? place = this; place is { } step; place = step.Node.Holder)
        {
            // The stand-in for a whole input is no field of the layout.
            if (step.Field is not { IsStandIn: true, Id: null })
            {
                steps.Push(step.Index < 0 ? step.Field.Name : $"{step.Field.Name}[{step.Index}]");
            }

            // A payload's error is stored in the row that holds the payload, so the way there says nothing.
            if (step.Field.ReadsPayload)
            {
                break;
            }
        }

        return steps.Count > MaxSteps
            ? string.Join('.', [.. steps.Take(StepsAtEachEnd), "…", .. steps.TakeLast(StepsAtEachEnd)])
            : string.Join('.', steps);
    }
}
