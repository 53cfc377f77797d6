using Ingest.Parsers.Analysis;
using Ingest.Parsers.Model;

namespace Ingest.Sinks.Mapping.Drafting;

/// <summary>Finds the linked payloads in fields that give neither columns nor tables.</summary>
internal sealed class PayloadSearch(Layout layout)
{
    private readonly HashSet<Field> _linked = [.. layout.PayloadLinks.Select(link => link.Bytes)];
    private readonly Dictionary<UserType, bool> _holdsPayload = [];

    public bool IsLinked(Field field) => _linked.Contains(field);

    /// <summary>The paths to the payloads within a field, as far as nothing on the way repeats.</summary>
    public IEnumerable<FieldPath> Within(Field field, FieldPath path)
    {
        if (_linked.Count == 0 || field.Repeat != Repeat.None)
        {
            return [];
        }

        var unopened = field.Structures().Where(type => path.Steps.All(step => step.Owner != type));
        return unopened.Where(HoldsPayload).SelectMany(type => type.Fields).SelectMany(inner => At(inner, path));
    }

    private IEnumerable<FieldPath> At(Field field, FieldPath owner) =>
        IsLinked(field) ? [owner.Then(field)] : Within(field, owner.Then(field));

    private bool HoldsPayload(UserType type)
    {
        if (!_holdsPayload.TryGetValue(type, out var holds))
        {
            holds = LayoutWalk.Closure([type], FieldShapes.TypesInside).Any(inner => inner.Fields.Exists(IsLinked));
            _holdsPayload[type] = holds;
        }

        return holds;
    }
}
