using Ingest.Parsers.Compiling.Operands;
using Ingest.Parsers.Compiling.Targets;
using Ingest.Sinks.Mapping;

namespace Ingest.Sinks.Rows;

/// <summary>
/// The operand that a compiled row is made from. It remembers the instances below it, as each column of a nested
/// instance would otherwise read it again.
/// </summary>
internal sealed class RowSubject(Operand? root)
{
    private Dictionary<string, Operand?> InstancesByPath { get; init; } = [];

    /// <summary>A copy for one arm of a branch, whose instances are not valid in the other arms.</summary>
    public RowSubject Copy() => new(root) { InstancesByPath = new(InstancesByPath) };

    public Operand? Follow(FieldPath path, IEmitContext context)
    {
        var value = root;
        for (var step = 0; step < path.Steps.Count; step++)
        {
            value = TakeStep(value, path, step, context);
        }

        return value;
    }

    private Operand? TakeStep(Operand? owner, FieldPath path, int step, IEmitContext context)
    {
        var field = path.Steps[step];
        var isLenient = step >= path.LenientFrom;
        if (!field.IsInstance)
        {
            return context.GetField(owner, field, isLenient);
        }

        var key = string.Join('.', path.Steps.Take(step + 1).Select(earlier => $"{earlier.Owner}.{earlier.Slot}"));
        if (!InstancesByPath.TryGetValue(key, out var value))
        {
            value = context.GetField(owner, field, isLenient);
            InstancesByPath[key] = value;
        }

        return value;
    }
}
