using Ingest.Parsers.Compiling.Emitting;
using Ingest.Parsers.Compiling.Operands;

namespace Ingest.Parsers.Compiling.Flow;

/// <summary>Emits code that runs on some paths only. What it gives is a <see cref="Choice"/>.</summary>
internal sealed class Branches(ILWriter il, PathFacts facts)
{
    /// <summary>Compiles code that may not run, so that nothing after it relies on what it computed.</summary>
    public void Isolate(Action body)
    {
        var factCount = facts.Count;
        body();
        facts.ForgetSince(factCount);
    }

    public void When(Code condition, Action body)
    {
        var after = il.NewTarget();
        il.JumpIf(!condition, after);
        Isolate(body);
        il.Mark(after);
    }

    /// <param name="stream">A stream that the arms read from. It goes on after whichever of them ran.</param>
    public Choice If(Code condition, Func<Operand?> whenTrue, Func<Operand?> whenFalse, CompiledStream? stream = null)
    {
        void Dispatch(JumpTarget[] arms) => il.JumpIf(!condition, arms[1]);
        return Switch(armCount: 2, Dispatch, index => index == 0 ? whenTrue() : whenFalse(), stream);
    }

    /// <param name="dispatch">Emits the jumps to the arms. Where it does not jump, the first arm runs.</param>
    /// <param name="stream">A stream that the arms read from. It goes on after whichever of them ran.</param>
    public Choice Switch(
        int armCount,
        Action<JumpTarget[]> dispatch,
        Func<int, Operand?> compileArm,
        CompiledStream? stream = null
    )
    {
        var arms = Enumerable.Range(0, armCount).Select(_ => il.NewTarget()).ToArray();
        var tag = il.Declare();
        var join = il.NewTarget();
        var streamJoin = stream is null ? null : new StreamJoin(il, stream);
        var options = new List<Operand?>();
        dispatch(arms);
        for (var index = 0; index < armCount; index++)
        {
            il.Mark(arms[index]);
            streamJoin?.BeginArm();
            Isolate(() => options.Add(compileArm(index)));
            il.Set(tag, index);
            streamJoin?.EndArm();
            il.Jump(join);
        }

        il.Mark(join);
        streamJoin?.Join();
        return new Choice(tag, options);
    }

    /// <summary>Compiles a value that is absent if it rests on an absent one or, if lenient, on bad data.</summary>
    public Operand? OrAbsent(bool isLenient, CompileContext context, Func<CompileContext, Operand?> compile)
    {
        var otherwise = il.NewTarget();
        var onFailure = isLenient ? otherwise : context.OnFailure;
        var factCount = facts.Count;
        var value = compile(context with { OnAbsence = otherwise, OnFailure = onFailure });
        if (!otherwise.IsUsed)
        {
            return value;
        }

        facts.ForgetSince(factCount);
        var tag = il.Declare(initial: 0);
        var join = il.NewTarget();
        il.Jump(join);
        il.Mark(otherwise);
        il.Set(tag, 1);
        il.Mark(join);
        return new Choice(tag, [value, null]);
    }
}
