using Ingest.Parsers.Model;
using Ingest.Parsers.Primitives;
using Ingest.Parsers.Text;

namespace Ingest.Parsers.Interpreting;

// Methods and subscripts of the expression language.
internal sealed partial class Interpreter
{
    private Value? Invoke(Call call, Scope scope)
    {
        var target = Present(call.Target, scope);
        return (call.Method, target) switch
        {
            (Method.ToInteger, IntegerValue) or (Method.ToText, TextValue) => target,
            (Method.ToInteger, EnumValue named) => new IntegerValue(named.Number),
            (Method.ToInteger, BooleanValue flag) => new IntegerValue(flag.IsTrue ? 1 : 0),
            (Method.ToInteger, FloatValue real) => Truncate(real.Number),
            (Method.ToInteger, TextValue text) => Parse(
                text,
                call.Arguments.Count > 0 ? Integer(call.Arguments[0], scope) : 10
            ),
            (Method.ToText, EnumValue named) => new TextValue(named.Label ?? named.Number.ToString()),
            (Method.ToText, IntegerValue or FloatValue or BooleanValue) => new TextValue(Wording.Of(target)),
            (Method.Length, TextValue text) => new IntegerValue(Utf8Text.Length(Utf8(text).Span)),
            (Method.Length, _) => new IntegerValue(LengthOf(target)),
            (Method.Reverse, TextValue text) => Reverse(Utf8(text).Span),
            (Method.Substring, TextValue text) => Substring(
                Utf8(text),
                Integer(call.Arguments[0], scope),
                Integer(call.Arguments[1], scope)
            ),
            (Method.First, _) => ItemOf(target, 0),
            (Method.Last, _) => ItemOf(target, LengthOf(target) - 1),
            (Method.Min, _) => Extreme(target, BinaryOperator.Less),
            (Method.Max, _) => Extreme(target, BinaryOperator.Greater),
            (Method.StreamSize, StreamValue io) => new IntegerValue(io.Stream.Size),
            (Method.StreamPosition, StreamValue io) => new IntegerValue(CursorOf(io.Stream).Position),
            (Method.StreamIsAtEnd, StreamValue io) => BooleanValue.Of(IsAtEnd(CursorOf(io.Stream))),
            (Method.IsNamed, EnumValue named) => BooleanValue.Of(named.Label is not null),
            _ => throw Mismatch(target),
        };
    }

    private IntegerValue Truncate(double number) =>
        Arithmetic.TryTruncate(number, out var whole)
            ? new IntegerValue(whole)
            : throw Fail(RejectKind.Invalid, $"{number} has no integer value");

    private IntegerValue Parse(TextValue text, Int128 radix) =>
        Utf8Text.TryParse(Utf8(text).Span, long.CreateSaturating(radix), out var number)
            ? new IntegerValue(number)
            : throw Fail(RejectKind.Invalid, $"{Wording.Of(text)} is not a number in base {radix}");

    private static TextValue Reverse(ReadOnlySpan<byte> text)
    {
        var reversed = new byte[text.Length];
        Utf8Text.Reverse(text, reversed);
        return new TextValue(reversed, TextEncoding.Utf8);
    }

    private static TextValue Substring(ReadOnlyMemory<byte> text, Int128 from, Int128 to) =>
        new(
            text[Utf8Text.Substring(text.Span, long.CreateSaturating(from), long.CreateSaturating(to))],
            TextEncoding.Utf8
        );

    private int LengthOf(Value items) =>
        items switch
        {
            ArrayValue array => array.Items.Count,
            BytesValue bytes => bytes.Bytes.Length,
            _ => throw Mismatch(items),
        };

    private Value? ItemOf(Value items, Int128 index)
    {
        var length = LengthOf(items);
        if (index < 0 || index >= length)
        {
            throw Fail(
                RejectKind.Invalid,
                length == 0
                    ? "it takes an item of an empty array"
                    : $"index {index} is outside an array of {Wording.Count(length, "item")}"
            );
        }

        return items is BytesValue bytes
            ? new IntegerValue(bytes.Bytes.Span[(int)index])
            : ((ArrayValue)items).Items[(int)index];
    }

    private Value Extreme(Value items, BinaryOperator beats)
    {
        Value Item(int index) => ItemOf(items, index) ?? throw Absent("an item");
        var best = Item(0);
        for (var index = 1; index < LengthOf(items); index++)
        {
            best = Compare(beats, Item(index), best) ? Item(index) : best;
        }

        return best;
    }
}
