using Ingest.Parsers.Interpreting;
using Ingest.Sinks.Mapping;

namespace Ingest.Sinks.Rows;

/// <summary>A value of the interpreter's tree, and the field that holds it, which an error names.</summary>
internal readonly record struct Located(Value? Value, Place? Place)
{
    public IEnumerable<Located> Items()
    {
        var place = Place;
        return Value is ArrayValue array
            ? array.Items.Select((item, index) => new Located(item, place!.Value with { Index = index }))
            : [];
    }

    /// <summary>The value at the end of a path from this one; an absent one if the path breaks off.</summary>
    public Located Follow(FieldPath path, Interpreter interpreter)
    {
        var found = this;
        for (var step = 0; step < path.Steps.Count; step++)
        {
            var field = path.Steps[step];
            if (found.Value is not Node node || node.Type != field.Owner)
            {
                return default;
            }

            var isLenient = step >= path.LenientFrom;
            found = new Located(interpreter.GetOrNull(node, field, isLenient), new Place(node, field));
        }

        return found;
    }
}
