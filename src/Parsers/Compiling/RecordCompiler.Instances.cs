using Ingest.Parsers.Analysis;
using Ingest.Parsers.Model;
using Ingest.Parsers.Primitives;

namespace Ingest.Parsers.Compiling;

// Instances. They are compiled where they are first needed on each path, as most give the same value every time.
internal sealed partial class RecordCompiler
{
    public Operand? Get(Frame frame, Field field)
    {
        if (frame.Values.TryGetValue(field, out var value) || _facts.Instances.TryGetValue((frame, field), out value))
        {
            return value;
        }

        if (!field.IsInstance || _inlining.Contains((frame, field)))
        {
            throw Refuse(
                field.IsInstance ? "depends on itself" : $"uses '{field.Name}' before it is read, or while it is"
            );
        }

        var (user, wasVerified) = (_field, _isVerified);
        (_field, _isVerified) = (field, false);
        CheckSize();
        _inlining.Add((frame, field));
        Operand? Compute() => field.Value is null ? ReadInstance(field, frame) : Settle(Once(field.Value, frame));
        value = field.If is null ? Compute() : Branch(ToNumber(Once(field.If, frame)).Low, Compute, () => null);
        _inlining.Remove((frame, field));
        (_field, _isVerified) = (user, wasVerified);
        return _facts.Instances[(frame, field)] = value;
    }

    private Operand? ReadInstance(Field field, Frame frame)
    {
        var stream =
            field.Io is null ? frame.Stream
            : Require(Evaluate(field.Io, new Scope(frame)), leaf => leaf is StreamOperand) is StreamOperand io
                ? io.Stream
            : null;
        if (stream is not { IsOuter: false } || field.Pos is null)
        {
            throw Refuse(
                field.Pos is null
                    ? "is an instance with no 'pos'"
                    : "reads from a stream that may lie outside its record"
            );
        }

        var position = NotNegative(ToNumber(Once(field.Pos, frame)));
        var start = _il.Hold(stream.Start + position);
        _il.JumpIf(start > stream.End, _fail);
        var cursor = stream.Fork(new Spot(start), _replay, isReplay: false);
        _cursors.Add(cursor);
        var value = ReadField(field, frame, cursor);
        _cursors.Remove(cursor);
        return value;
    }

    /// <summary>Holds a computed number, so that each use does not compute it again.</summary>
    private Operand? Settle(Operand? value) =>
        value switch
        {
            Number number => number with { Low = _il.Hold(number.Low) },
            Real real => new Real(_il.Hold(real.Value)),
            _ => value,
        };

    /// <summary>
    /// An expression that asks where a stream stands keeps its first answer, so it needs a flag that each reading
    /// clears.
    /// </summary>
    private void DeclareMemos(Frame frame)
    {
        foreach (
            var expr in frame
                .Type.Instances.SelectMany(instance => new[] { instance.If, instance.Pos, instance.Value })
                .OfType<Expr>()
        )
        {
            if (expr.Parts().Any(part => part is Call { Method: Method.StreamPosition or Method.StreamIsAtEnd }))
            {
                frame.Memos[expr] = (_il.Declare(0), _il.Declare(typeof(Int128)));
            }
        }
    }

    private Operand? Once(Expr expr, Frame frame)
    {
        if (!frame.Memos.TryGetValue(expr, out var memo))
        {
            return Evaluate(expr, new Scope(frame));
        }

        if (expr.Type.Kind is not (TypeKind.Integer or TypeKind.Boolean or TypeKind.Enum))
        {
            throw Refuse($"makes {expr.Type} from a stream's position");
        }

        When(!memo.IsKnown, () =>
        {
            _il.Set(memo.Value, WideOf(ToNumber(Evaluate(expr, new Scope(frame)))));
            _il.Set(memo.IsKnown, 1);
        });
        return FromWide(memo.Value, _ranges.Of(expr)) with { Kind = expr.Type.Kind };
    }
}
