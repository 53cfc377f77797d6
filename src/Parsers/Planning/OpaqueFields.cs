using Ingest.Parsers.Analysis;
using Ingest.Parsers.Model;

namespace Ingest.Parsers.Planning;

/// <summary>
/// Finds the fields of a record that can be stepped over, without losing track of where it ends. Those of their cases
/// that set state are read all the same, so what they use is not among them.
/// </summary>
internal static class OpaqueFields
{
    public static HashSet<Field> Find(Field record)
    {
        var reached = LayoutWalk.Closure([Visit.Of(record)], Onward);
        var neverOpened = reached.Where(visit => !reached.Contains(visit with { IsOpened = true }));
        return [.. neverOpened.Select(visit => visit.Field)];
    }

    /// <summary>A field is opened if it cannot be stepped over, or if an expression on the way mentions it.</summary>
    private static IEnumerable<Visit> Onward(Visit visit)
    {
        var field = visit.Field;
        var isEntered = visit.IsOpened || field.SetsState(field.Reading);
        var types = field.UserTypes().Where(type => visit.IsOpened || (isEntered && type.SetsState)).ToList();
        List<Expr> expressions =
        [
            .. isEntered ? field.Expressions() : field.ExtentExpressions(),
            .. types.SelectMany(LayoutWalk.OwnExpressions),
            .. field.Usual.Select(rule => rule.Test),
        ];
        var mentioned = expressions.Mentions().Select(other => new Visit(other, IsOpened: true));
        return mentioned.Concat(types.SelectMany(type => type.Sequence).Select(Visit.Of));
    }

    private static bool CanStepOver(Field field)
    {
        var hasChecks = field is not { Contents: null, Validations: [], Checksum: null };
        var endsByItsItems = field.RepeatExpr?.Parts().OfType<CurrentItem>().Any() == true;
        return field.Reading.SharedWindow() is not null && !hasChecks && !endsByItsItems;
    }

    private sealed record Visit(Field Field, bool IsOpened)
    {
        public static Visit Of(Field field) => new(field, IsOpened: !CanStepOver(field));
    }
}
