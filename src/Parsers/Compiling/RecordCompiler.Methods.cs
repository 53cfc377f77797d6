using System.Reflection.Emit;
using Ingest.Parsers.Model;
using Ingest.Parsers.Primitives;
using Ingest.Parsers.Text;

namespace Ingest.Parsers.Compiling;

// Methods and subscripts of the expression language.
internal sealed partial class RecordCompiler
{
    private Operand? Invoke(Call call, Scope scope)
    {
        var target = Require(Evaluate(call.Target, scope), _ => true);
        ByteOperand Text() => ToRun(target, TypeKind.Text);
        Code Argument(int index) => Clamped(Integer(call.Arguments[index], scope));
        switch (call.Method, call.Target.Type.Kind)
        {
            case (Method.ToInteger, TypeKind.Integer or TypeKind.Enum or TypeKind.Boolean):
                return ToNumber(target) with { Kind = TypeKind.Integer };
            case (Method.ToInteger, TypeKind.Float):
                return Truncate(ToReal(target));
            case (Method.ToInteger, TypeKind.Text):
                var (radix, digits, parsed) = (
                    call.Arguments.Count > 0 ? Argument(0) : 10,
                    Text(),
                    _il.Declare(typeof(Int128))
                );
                _il.JumpIf(!Code.Call(Runtime.TryParse, digits.Address, digits.Length, radix, parsed.Address), _fail);
                return FromWide(parsed, _ranges.Of(call));
            case (Method.ToText, TypeKind.Text):
                return target;
            case (Method.ToText, TypeKind.Integer):
                var number = WideOf(ToNumber(target));
                return BuildText(output => _il.Do(Code.Call(Runtime.AppendDigits, output, number)));
            case (Method.Length, TypeKind.Text):
                var counted = Text();
                return Number.Amount(_il.Hold(Code.Call(Runtime.TextLength, counted.Address, counted.Length)));
            case (Method.Reverse, TypeKind.Text):
                var forward = Text();
                return BuildText(output =>
                    _il.Do(Code.Call(Runtime.AppendReversed, output, forward.Address, forward.Length))
                );
            case (Method.Substring, TypeKind.Text):
                var (whole, from, to) = (Text(), Argument(0), Argument(1));
                return BuildText(output =>
                    _il.Do(Code.Call(Runtime.AppendSubstring, output, whole.Address, whole.Length, from, to))
                );
            case (Method.IsNamed, TypeKind.Enum):
                return Number.Flag(
                    _il.Hold(Code.Call(Runtime.IsNamed, _il.Object(call.Target.Type.Enum!), WideOf(ToNumber(target))))
                );
            case (Method.Min, TypeKind.Bytes) when target is ByteOperand { Encoding: null } bytes:
                _il.JumpIf(bytes.Length.Is(0), _fail);
                var least = _il.Hold(Code.Call(Runtime.Least, bytes.Address, bytes.Length));
                return new Number(least, IntegerRange.OfBits(8, isSigned: false));
            case (_, TypeKind.Bytes or TypeKind.Array):
                return Match(target, leaf => ItemsOf(leaf) is { } items ? Invoke(call, items) : null);
            case (_, TypeKind.Stream):
                return Match(target, leaf => leaf is StreamOperand io ? Invoke(call.Method, io.Stream) : null);
            default:
                throw Refuse($"uses a method of {call.Target.Type} that only the interpreter has");
        }
    }

    private Number Invoke(Method method, Cursor stream) =>
        method switch
        {
            Method.StreamSize => Number.Amount(_il.Hold(EndOf(stream) - stream.Start)),
            Method.StreamPosition => Number.Amount(_il.Hold(CursorOf(stream).Spot.Address - stream.Start)),
            _ => Number.Flag(IsAtEnd(CursorOf(stream))),
        };

    private Operand? Invoke(Call call, Items items)
    {
        if (call.Method is not (Method.Min or Method.Max))
        {
            return call.Method == Method.Length
                ? Number.Amount(items.Count)
                : ItemOf(items, call.Method == Method.First ? 0 : _il.Hold(items.Count - 1));
        }

        var beats = call.Method == Method.Min ? BinaryOperator.Less : BinaryOperator.Greater;
        var first = ItemOf(items, 0);
        if (call.Type.Kind == TypeKind.Float)
        {
            var extreme = _il.Declare(ToReal(first));
            items.ForEach(
                (item, _) =>
                    When(Compare(beats, item, call.Type, new Real(extreme), call.Type), () =>
                        _il.Set(extreme, ToReal(item))
                    )
            );
            return new Real(extreme);
        }

        var range =
            call.Type.Kind == TypeKind.Integer
                ? _ranges.Of(call)
                : throw Refuse($"takes the least or greatest of {call.Target.Type}");
        var best = _il.Declare(WideOf(ToNumber(first)));
        items.ForEach(
            (item, _) =>
            {
                var number = ToNumber(item);
                When(Compare(beats, number, FromWide(best, range)), () => _il.Set(best, WideOf(number)));
            }
        );
        return FromWide(best, range);
    }

    private Items? ItemsOf(Operand? value) =>
        value is ByteOperand { Encoding: null } bytes
            ? Indexed(bytes.Length, index => new Number(
                (bytes.Address + index).Load(1, isBigEndian: false),
                IntegerRange.OfBits(8, isSigned: false)
            ))
            : value as Items;

    private Operand? ItemOf(Operand? array, Code index) =>
        Match(Require(array, leaf => leaf is Items or ByteOperand { Encoding: null }), leaf =>
        {
            if (ItemsOf(leaf) is not { } items)
            {
                return null;
            }

            _il.JumpIf(!index.Compare(OpCodes.Clt_Un, items.Count), _fail);
            return items.At(index);
        });

    private ByteOperand BuildText(Action<Code> write)
    {
        var output = NewScratch();
        write(output);
        return ContentOf(output) with { Encoding = TextEncoding.Utf8, IsCheckedUtf8 = true };
    }

    /// <summary>Text as valid UTF-8; bytes as they are.</summary>
    public ByteOperand Checked(ByteOperand run)
    {
        if (run.Encoding is null || run.IsCheckedUtf8)
        {
            return run;
        }

        if (run.Encoding != TextEncoding.Utf8)
        {
            return BuildText(output =>
                _il.JumpIf(
                    !Code.Call(Runtime.TryUtf8, _il.Object(run.Encoding), run.Address, run.Length, output),
                    _fail
                )
            );
        }

        _il.JumpIf(!Code.Call(Runtime.IsUtf8, run.Address, run.Length), _fail);
        return run with { IsCheckedUtf8 = true };
    }
}
