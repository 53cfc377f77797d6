using Ingest.Parsers.Analysis;
using Ingest.Parsers.Compiling.Emitting;
using Ingest.Parsers.Compiling.Expressions;
using Ingest.Parsers.Compiling.Flow;
using Ingest.Parsers.Compiling.Operands;
using Ingest.Parsers.Model;
using Ingest.Parsers.Primitives;

namespace Ingest.Parsers.Compiling.Fields;

/// <summary>
/// Gives the values of a node's fields. An instance is compiled where it is first needed on each path, which is right
/// because most give the same value wherever they are computed. See <see cref="FirstResult"/> for the others.
/// </summary>
internal sealed class InstanceCompiler(
    ILWriter il,
    PathFacts facts,
    Branches branches,
    Coercions coercions,
    ArithmeticCompiler arithmetic,
    ExpressionCompiler expressions,
    FieldCompiler fields,
    IntegerRanges ranges
)
{
    public Operand? Get(RecordNode node, Field field, CompileContext context)
    {
        if (node.Values.TryGetValue(field, out var read))
        {
            return read;
        }

        if (!field.IsInstance)
        {
            throw context.Refuse($"uses '{field.Name}' before it is read, or while it is");
        }

        var instance = new NodeField(node, field);
        if (facts.TryFindInstance(instance, out var known))
        {
            return known;
        }

        if (context.OpenInstances.Contains(instance))
        {
            throw context.Refuse("depends on itself");
        }

        var inside = context.In(node, field) with
        {
            IsVerified = false,
            State = field.UsesState ? node.StateMoments.GetValueOrDefault(field.SeesStateAt) : context.State,
            OpenInstances = [.. context.OpenInstances, instance],
        };
        var value = Compile(field, node, inside);
        facts.AddInstance(instance, value);
        return value;
    }

    private Operand? Compile(Field field, RecordNode node, CompileContext context)
    {
        context.RefuseIfTooLarge(il);
        if (field.If is null)
        {
            return CompilePresent(field, node, context);
        }

        var isPresent = coercions.ToInteger(EvaluateOnce(field.If, node, context), context).Low;
        return branches.If(isPresent, () => CompilePresent(field, node, context), () => null);
    }

    private Operand? CompilePresent(Field field, RecordNode node, CompileContext context)
    {
        if (field.Value is null)
        {
            return Read(field, node, context);
        }

        // Numbers are held, so that each use does not compute them again.
        return EvaluateOnce(field.Value, node, context) switch
        {
            IntegerOperand integer => integer with { Low = il.Hold(integer.Low) },
            FloatOperand real => new FloatOperand(il.Hold(real.Value)),
            var other => other,
        };
    }

    private Operand? Read(Field field, RecordNode node, CompileContext context)
    {
        var stream = field.Io is null ? node.Stream : expressions.EvaluateStream(field.Io, context);
        if (field.Pos is null)
        {
            throw context.Refuse("is an instance with no 'pos'");
        }

        if (stream is null || stream.HoldsRecords)
        {
            throw context.Refuse("reads from a stream that may lie outside its record");
        }

        var offset = coercions.ToInteger(EvaluateOnce(field.Pos, node, context), context);
        var start = il.Hold(stream.Start + arithmetic.ToSize(offset, context));
        il.JumpIf(start > stream.Bound, context.OnFailure);
        var fork = stream.Fork(new ReadPosition(start), context.Rereading);
        return fields.ReadPresent(field, node, fork, context.WithFork(fork));
    }

    /// <summary>Evaluates an expression, or recalls its first result if that depends on where a stream stood.</summary>
    private Operand? EvaluateOnce(Expr expr, RecordNode node, CompileContext context)
    {
        if (!node.FirstResults.TryGetValue(expr, out var first))
        {
            return expressions.Evaluate(expr, context);
        }

        if (expr.Type.Kind is not (TypeKind.Integer or TypeKind.Boolean or TypeKind.Enum))
        {
            throw context.Refuse($"makes {expr.Type} from a stream's position");
        }

        branches.When(!first.IsKnown, () =>
        {
            var result = coercions.ToInteger(expressions.Evaluate(expr, context), context);
            il.Set(first.Value, result.AsInt128());
            il.Set(first.IsKnown, 1);
        });
        return IntegerOperand.FromInt128(first.Value, ranges.Of(expr), expr.Type.Kind);
    }
}
