using Ingest.Parsers.Compiling.Emitting;
using Ingest.Parsers.Compiling.Operands;

namespace Ingest.Parsers.Compiling.Flow;

/// <summary>Works on operands that may be a <see cref="Choice"/>, one option at a time.</summary>
internal sealed class Choices(ILWriter il, PathFacts facts, Branches branches)
{
    /// <summary>Compiles an arm for each value that an operand may be, and gives what the arms made.</summary>
    public Operand? Map(Operand? operand, CompileContext context, Func<Operand?, Operand?> arm)
    {
        context.RefuseIfTooLarge(il);
        if (operand is not Choice choice)
        {
            return arm(operand);
        }

        if (facts.FindChoice(choice) is { } known)
        {
            return Map(choice.Options[known], context, arm);
        }

        var cases = choice.Options.Select((_, index) => new DispatchCase(index, il.NewTarget())).ToArray();
        var join = il.NewTarget();
        var results = new List<Operand?>();
        il.Dispatch(choice.Tag, cases[..^1], otherwise: cases[^1].Target);
        for (var index = 0; index < cases.Length; index++)
        {
            il.Mark(cases[index].Target);
            branches.Isolate(() =>
            {
                facts.AddChoice(choice, index);
                results.Add(Map(choice.Options[index], context, arm));
            });
            il.Jump(join);
        }

        il.Mark(join);
        return new Choice(choice.Tag, results);
    }

    /// <summary>The same as <see cref="Map"/>, for arms that give nothing.</summary>
    public void Match(Operand? operand, CompileContext context, Action<Operand?> arm)
    {
        Map(operand, context, leaf =>
        {
            arm(leaf);
            return null;
        });
    }

    /// <summary>The same as <see cref="Match"/>, with nothing to do for an absent value.</summary>
    public void MatchPresent(Operand? operand, CompileContext context, Action<Operand> arm)
    {
        Match(operand, context, leaf =>
        {
            if (leaf is not null)
            {
                arm(leaf);
            }
        });
    }

    /// <summary>The same as <see cref="Map"/>, for a change that emits no code and so needs no jumps.</summary>
    public Operand? Project(Operand? operand, Func<Operand?, Operand?> change)
    {
        if (operand is not Choice choice)
        {
            return change(operand);
        }

        if (facts.FindChoice(choice) is { } known)
        {
            return Project(choice.Options[known], change);
        }

        var options = choice.Options.Select(option => Project(option, change)).ToList();
        return options.TrueForAll(option => option is null) ? null : new Choice(choice.Tag, options);
    }

    /// <summary>Goes on only if the operand is present.</summary>
    public Operand? Require(Operand? operand, CompileContext context) => Require(operand, context, _ => true);

    /// <summary>Goes on only if the operand is present and passes a test. The result holds only such values.</summary>
    public Operand? Require(Operand? operand, CompileContext context, Func<Operand, bool> test)
    {
        var passed = Project(operand, leaf => leaf is not null && test(leaf) ? leaf : null);
        while (passed is Choice choice && OnlyPresentOption(choice) is { } index)
        {
            il.JumpIf(!choice.Tag.Is(index), context.OnAbsence);
            facts.AddChoice(choice, index);
            passed = choice.Options[index];
        }

        if (passed is null or Choice)
        {
            Match(passed, context, leaf =>
            {
                if (leaf is null)
                {
                    il.Jump(context.OnAbsence);
                }
            });
        }

        return passed;
    }

    private static int? OnlyPresentOption(Choice choice)
    {
        var present = Enumerable.Range(0, choice.Options.Count).Where(index => choice.Options[index] is not null);
        return present.ToList() is [var only] ? only : null;
    }
}
