using Ingest.Parsers.Analysis;
using Ingest.Parsers.Model;

namespace Ingest.Sinks.Mapping.Drafting;

/// <summary>Picks a record's table. It is the first switch between structures that plain nesting reaches.</summary>
/// <param name="Path">From the record to the switch. It is empty if the record's own field switches.</param>
internal sealed record RecordSwitch(FieldPath Path, Field Field)
{
    public IReadOnlyList<UserType> Cases => Field.Structures();

    /// <summary>Whether every record takes one of the cases, so that none needs a table for the rest.</summary>
    public bool IsExhaustive
    {
        get
        {
            var hasDefault = Field.Reading is SwitchReading { Cases: [.., { Case: null }] };
            var isAlwaysRead = !Path.IsLenient && Path.Steps.All(step => step.If is null && !step.IsInstance);
            return hasDefault && isAlwaysRead && Field.Reading.Alternatives().All(FieldShapes.IsStructure);
        }
    }

    /// <summary>Whether nothing but the switch is read, so that a record with an unlisted tag has no values.</summary>
    public bool IsAllThatIsRead => Path.Steps.All(step => step.Owner.Sequence.All(other => other == step));

    public static RecordSwitch? Find(Field records, FieldPath start, FieldRoles roles) =>
        records.WantsJson() ? null : Find(records, start, roles, seen: []);

    private static RecordSwitch? Find(Field field, FieldPath path, FieldRoles roles, HashSet<UserType> seen)
    {
        if (field.Reading is SwitchReading)
        {
            return field.Structures().Count > 0 ? new RecordSwitch(path, field) : null;
        }

        if (field.Reading is not UserReading { Type: { Intrinsic: Intrinsic.None } type })
        {
            return null;
        }

        var becomesJson = path.Steps.Count > 0 && roles.IsRecursive(type);
        if (becomesJson || !seen.Add(type))
        {
            return null;
        }

        foreach (var inner in type.Fields)
        {
            var isFlattened = inner.Repeat == Repeat.None && roles.IsStored(inner) && !inner.WantsJson();
            if (isFlattened && Find(inner, path.Then(inner), roles, seen) is { } found)
            {
                return found;
            }
        }

        return null;
    }
}
