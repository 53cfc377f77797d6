using Ingest.Parsers.Diagnostics;
using Ingest.Parsers.Model;

namespace Ingest.Parsers.Analysis;

/// <summary>
/// Finds which fields and types use or change state, and at which moment each instance sees it. It refuses the uses
/// that would have no clear meaning.
/// </summary>
internal sealed class StateFlow
{
    private readonly UserType _top;
    private readonly List<UserType> _types;
    private readonly ILookup<UserType, Field> _readers;

    /// <summary>The fields that lead to the records, up to the first that repeats. Empty if none does.</summary>
    private readonly List<Field> _path = [];

    /// <param name="top">The top of a file that has state.</param>
    /// <param name="types">All the types of the layout and its imports.</param>
    private StateFlow(UserType top, IReadOnlyCollection<UserType> types)
    {
        _top = top;
        _types = [.. types.Where(type => type.TopLevel == top)];
        var uses = from owner in types from field in owner.Fields from type in field.UserTypes() select (type, field);
        _readers = uses.ToLookup(use => use.type, use => use.field);
        foreach (var step in RecordPath.Find(top) ?? [])
        {
            _path.Add(step);
            if (step.Repeat != Repeat.None)
            {
                break;
            }
        }
    }

    /// <exception cref="DiagnosticException">State is used where it cannot be.</exception>
    public static void Trace(UserType top, IReadOnlyCollection<UserType> types)
    {
        var flow = new StateFlow(top, types);
        flow.MarkUsers();
        flow.MarkSetters();
        flow.MarkChecks();
        flow.MarkStarts();
        flow.RefuseUseAroundRecords();
        flow._types.ForEach(FindMoments);
    }

    private static bool ReadsState(IEnumerable<Expr> expressions) =>
        expressions.SelectMany(LayoutWalk.Parts).OfType<StateRead>().Any();

    /// <summary>
    /// An instance is computed once, so one that its type needs while it is read sees state as it is at that need.
    /// </summary>
    private static void FindMoments(UserType type)
    {
        var unplaced = type.Instances.Where(instance => instance.UsesState).ToHashSet();
        if (unplaced.Count == 0)
        {
            return;
        }

        Place(StateMoment.Start, InstancesIn(type.EndianExpressions()));
        foreach (var field in type.Sequence)
        {
            Place(field.Slot, [field]);
        }

        Place(StateMoment.BeforeSet, InstancesIn(type.OwnExpressions()));
        Place(StateMoment.AfterSet, [.. unplaced]);

        void Place(int moment, IEnumerable<Field> readThen)
        {
            foreach (var instance in LayoutWalk.Closure(readThen, ReadWith).Where(unplaced.Remove))
            {
                instance.SeesStateAt = moment;
                type.StateMoments.Add(moment);
            }
        }
    }

    private static IEnumerable<Field> InstancesIn(IEnumerable<Expr> expressions) =>
        expressions.Mentions().Where(field => field.IsInstance);

    private static IEnumerable<Field> FieldsBefore(Field step) =>
        step.Owner.Sequence.Where(field => field.Slot < step.Slot);

    private static IEnumerable<Field> ReadWith(Field field)
    {
        var expressions = field.Expressions().Concat(field.UserTypes().SelectMany(LayoutWalk.OwnExpressions));
        return InstancesIn(expressions).Concat(field.UserTypes().SelectMany(type => type.Sequence));
    }

    private IEnumerable<Field> ReadersInFile(UserType type) =>
        _readers[type].Where(reader => reader.Owner.TopLevel == _top);

    /// <summary>The given types, and those of the file that hold them.</summary>
    private HashSet<UserType> WithHolders(IEnumerable<UserType> types) =>
        LayoutWalk.Closure(types, type => ReadersInFile(type).Select(reader => reader.Owner));

    private void MarkUsers()
    {
        var fields = _types.SelectMany(type => type.Fields).Where(field => ReadsState(field.Expressions())).ToList();
        var direct = _types.Where(type => type.Updates.Count > 0 || ReadsState(type.EndianExpressions()));
        var users = WithHolders(direct.Concat(fields.Select(field => field.Owner)));
        foreach (var field in fields.Concat(users.SelectMany(ReadersInFile)))
        {
            field.UsesState = true;
        }

        var borrowers = users.Except([_top]).SelectMany(type => _readers[type].Except(ReadersInFile(type)));
        if (borrowers.FirstOrDefault() is { } borrower)
        {
            throw new DiagnosticException(
                borrower.Range,
                $"the type of '{borrower.Name}' uses the state of the layout '{_top.Name}', which it has only inside "
                    + "that layout. Read the whole layout, or copy the type and its state here."
            );
        }
    }

    private void MarkSetters()
    {
        var setters = WithHolders(_types.Where(type => type.Updates.Count > 0));
        foreach (var type in setters)
        {
            type.SetsState = true;
        }

        var instances = setters.SelectMany(ReadersInFile).Where(reader => reader.IsInstance);
        if (instances.Except(_path).FirstOrDefault() is { } instance)
        {
            throw new DiagnosticException(
                instance.Range,
                $"the type of '{instance.Name}' leads to a '-set', but an instance is read at no fixed time. "
                    + "Read it in 'seq', or move the '-set' to the type that has the instance."
            );
        }
    }

    private void MarkChecks()
    {
        foreach (var field in _types.SelectMany(type => type.Fields))
        {
            field.Validations = [.. field.Validations.Select(Marked)];
            field.Usual = [.. field.Usual.Select(Marked)];
        }

        static Validation Marked(Validation rule)
        {
            var instances = LayoutWalk.SourcesOf([rule.Test]).Where(field => field.IsInstance);
            var expressions = instances.SelectMany(LayoutWalk.Expressions).Append(rule.Test);
            var reads = expressions.SelectMany(LayoutWalk.Parts).OfType<StateRead>().ToList();
            reads.ForEach(read => read.Variable.IsChecked = true);
            return rule with { UsesState = reads.Count > 0 };
        }
    }

    /// <summary>
    /// A first value is stored as soon as it can be, so that the header's types may use and change it.
    /// </summary>
    private void MarkStarts()
    {
        var header = _path.Count == 0 ? [.. _top.Sequence] : _path.SelectMany(FieldsBefore).ToList();
        foreach (var first in _top.State!.FirstValues)
        {
            var needed = LayoutWalk.SourcesOf(first.Expressions);
            RefuseLateSource(first.Variable, needed);
            var ready = header.Skip(header.FindLastIndex(needed.Contains) + 1);
            var start = ready.FirstOrDefault(field => field.UsesState) ?? _path.LastOrDefault();
            first.Variable.StartsBefore = start;
            start?.StartsState = true;
        }
    }

    private void RefuseLateSource(StateVariable variable, HashSet<Field> needed)
    {
        var footer = _path.SelectMany(step => step.Owner.Sequence.Where(field => field.Slot > step.Slot));
        if (_path.TakeLast(1).Concat(footer).FirstOrDefault(needed.Contains) is { } late)
        {
            throw new DiagnosticException(
                variable.Parameter.Range,
                $"the first value of '{variable.Name}' uses '{late.Name}', which is not read before the records. "
                    + "Take it from the header, or from an instance with a 'pos'."
            );
        }
    }

    /// <summary>The header and the footer are read apart from the records, and once for all of them.</summary>
    private void RefuseUseAroundRecords()
    {
        foreach (var step in _path)
        {
            var holder = step.Owner;
            var outside = holder.Fields.Where(field => field != step && (field.IsInstance || field.Slot > step.Slot));
            if (outside.FirstOrDefault(field => field.UsesState) is { } user)
            {
                throw new DiagnosticException(
                    user.Range,
                    $"'{user.Name}' uses state, but it has one value for the whole input, while state changes with "
                        + "each record. Move it into the type of the records."
                );
            }

            if (holder.Updates.Count > 0)
            {
                throw new DiagnosticException(
                    holder.Range,
                    $"'{holder.Name}' holds the records, so its '-set' would come after the last of them. "
                        + "Give the first value with '-state', or put '-set' on a type of the header."
                );
            }
        }
    }
}
