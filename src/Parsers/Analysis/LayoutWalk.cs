using Ingest.Parsers.Model;

namespace Ingest.Parsers.Analysis;

/// <summary>The parts of expressions, readings and fields.</summary>
internal static class LayoutWalk
{
    public static IEnumerable<Expr> Operands(this Expr expr) =>
        expr switch
        {
            ArrayLiteral array => array.Items,
            Member member => [member.Target],
            StateRead { Key: { } key } => [key],
            ParentOf parent => [parent.Target],
            RootOf root => [root.Target],
            StreamOf stream => [stream.Target],
            Subscript subscript => [subscript.Target, subscript.Index],
            Cast cast => [cast.Operand],
            EnumCast cast => [cast.Operand],
            DecodeText decode => [decode.Operand],
            Conditional choice => [choice.Test, choice.WhenTrue, choice.WhenFalse],
            Unary unary => [unary.Operand],
            Binary binary => [binary.Left, binary.Right],
            Call call => [call.Target, .. call.Arguments],
            _ => [],
        };

    /// <summary>The expression and all those inside it.</summary>
    public static IEnumerable<Expr> Parts(this Expr expr)
    {
        var pending = new Stack<Expr>([expr]);
        while (pending.TryPop(out var next))
        {
            yield return next;
            foreach (var operand in next.Operands())
            {
                pending.Push(operand);
            }
        }
    }

    /// <summary>The reading itself, or the cases of a switch.</summary>
    public static IEnumerable<Reading> Alternatives(this Reading? reading) =>
        reading switch
        {
            null => [],
            SwitchReading choice => choice.Cases.Select(option => option.Reading),
            _ => [reading],
        };

    public static IEnumerable<UserType> UserTypes(this Field field) =>
        field.Reading.Alternatives().OfType<UserReading>().Select(reading => reading.Type);

    /// <summary>The window that a reading takes whichever way its switch goes, if there is one.</summary>
    public static Window? SharedWindow(this Reading? reading)
    {
        switch (reading)
        {
            case BytesReading bytes:
                return bytes.Window;
            case TextReading text:
                return text.Window;
            case UserReading user:
                return user.Window;
            case SwitchReading { Cases: [.., { Case: null } last] } choice:
                var window = last.Reading.SharedWindow();
                return choice.Cases.All(option => option.Reading.SharedWindow() == window) ? window : null;
            default:
                return null;
        }
    }

    /// <summary>The expressions that say whether, where and how often a field is read, and how much it takes.</summary>
    public static IEnumerable<Expr> ExtentExpressions(this Field field) =>
        new[] { field.If, field.Io, field.Pos, field.RepeatExpr }
            .Concat(field.Reading.Alternatives().Select(reading => reading.SharedWindow()?.Size))
            .OfType<Expr>();

    /// <summary>The expressions that say what a field's bytes mean.</summary>
    public static IEnumerable<Expr> ContentExpressions(this Field field)
    {
        List<Expr?> found = [field.Value, .. field.Validations.Select(validation => validation.Test)];
        found.Add(field.Checksum?.Suffix?.Value);
        if (field.Reading is SwitchReading choice)
        {
            found.AddRange([choice.On, .. choice.Cases.Select(option => option.Case)]);
        }

        foreach (var reading in field.Reading.Alternatives())
        {
            found.AddRange(reading.SharedWindow()?.Process?.Arguments ?? []);
            if (reading is UserReading user)
            {
                found.AddRange([user.Parent, .. user.Arguments]);
            }
        }

        return found.OfType<Expr>();
    }

    public static IEnumerable<Expr> Expressions(this Field field) =>
        field.ExtentExpressions().Concat(field.ContentExpressions());

    /// <summary>The expressions that choose a type's byte order.</summary>
    public static IEnumerable<Expr> EndianExpressions(this UserType type) =>
        type.EndianSwitch is { } choice
            ? choice.Cases.Select(option => option.Case).Prepend(choice.On).OfType<Expr>()
            : [];

    /// <summary>
    /// The expressions that a type has apart from its fields: for its byte order, and in its <c>-set</c>.
    /// </summary>
    public static IEnumerable<Expr> OwnExpressions(this UserType type) =>
        type.EndianExpressions().Concat(type.Updates.SelectMany(update => update.Expressions));

    /// <summary>Whether a reading of this field may change the state of the field's own file.</summary>
    public static bool SetsState(this Field field, Reading? reading)
    {
        var top = field is { IsStandIn: true, Reading: UserReading record }
            ? record.Type.TopLevel
            : field.Owner.TopLevel;
        return top.State is not null && reading.Alternatives().Any(IsSetter);

        bool IsSetter(Reading option) =>
            option is UserReading { Type.SetsState: true } user && user.Type.TopLevel == top;
    }

    public static IEnumerable<Field> Mentions(this IEnumerable<Expr> expressions) =>
        expressions.SelectMany(Parts).OfType<Member>().Select(member => member.Field);

    /// <summary>The fields that some expressions mention, by themselves or through instances.</summary>
    public static HashSet<Field> SourcesOf(IEnumerable<Expr> expressions) =>
        Closure(expressions.Mentions(), field => field.IsInstance ? field.Expressions().Mentions() : []);

    /// <summary>Whether an item's size or meaning depends on <c>_index</c>.</summary>
    public static bool ItemsUseIndex(this Field field)
    {
        var expressions = field.ContentExpressions().Append(field.Reading.SharedWindow()?.Size).OfType<Expr>();
        return expressions.SelectMany(Parts).OfType<CurrentIndex>().Any();
    }

    /// <summary>Whether an item that takes no bytes would be read again for ever.</summary>
    public static bool MustAdvance(this Field field) =>
        field.Repeat switch
        {
            Repeat.ToEnd => true,
            Repeat.Until => !field.Expressions().SelectMany(Parts).OfType<CurrentIndex>().Any(),
            _ => false,
        };

    /// <summary>Whether a field is a secret parameter, or is computed from one.</summary>
    public static bool RevealsSecret(this Field field) =>
        field.IsSecret || (field.Value is not null && Closure([field], ComputedFrom).Any(source => source.IsSecret));

    private static IEnumerable<Field> ComputedFrom(Field field) => field.Value is { } value ? Mentions([value]) : [];

    /// <summary>The starting items and all that they lead to, each once.</summary>
    public static HashSet<T> Closure<T>(IEnumerable<T> start, Func<T, IEnumerable<T>> next)
    {
        var found = new HashSet<T>();
        var pending = new Stack<T>(start);
        while (pending.TryPop(out var item))
        {
            if (found.Add(item))
            {
                foreach (var further in next(item))
                {
                    pending.Push(further);
                }
            }
        }

        return found;
    }
}
