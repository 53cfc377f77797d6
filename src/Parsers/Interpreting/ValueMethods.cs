using Ingest.Parsers.Model;
using Ingest.Parsers.Primitives;
using Ingest.Parsers.Text;

namespace Ingest.Parsers.Interpreting;

/// <summary>The methods and subscripts of the expression language.</summary>
internal sealed class ValueMethods(InterpreterState state, Evaluator expressions, ValueOperators operators, Casts casts)
{
    private readonly PresentPlace _here = state.Here;

    public Value? Invoke(Call call, Value target, NameScope scope) =>
        (call.Method, target) switch
        {
            (Method.ToInteger, IntegerValue) or (Method.ToText, TextValue) => target,
            (Method.ToInteger, EnumValue named) => new IntegerValue(named.Number),
            (Method.ToInteger, BooleanValue flag) => new IntegerValue(flag.Number),
            (Method.ToInteger, FloatValue real) => casts.Truncate(real.Number),
            (Method.ToInteger, TextValue text) => Parse(text, call, scope),
            (Method.ToText, EnumValue named) => new TextValue(named.Label ?? named.Number.ToString()),
            (Method.ToText, IntegerValue or FloatValue or BooleanValue) => new TextValue(Wording.Of(target)),
            (Method.Length, TextValue text) => new IntegerValue(Utf8Text.Length(state.Transcoder.Utf8(text).Span)),
            (Method.Length, _) => new IntegerValue(LengthOf(target)),
            (Method.Reverse, TextValue text) => Reverse(text),
            (Method.Substring, TextValue text) => Substring(text, call, scope),
            (Method.First, _) => ItemOf(target, 0),
            (Method.Last, _) => ItemOf(target, LengthOf(target) - 1),
            (Method.Min, _) => Extreme(target, BinaryOperator.Less),
            (Method.Max, _) => Extreme(target, BinaryOperator.Greater),
            (Method.StreamSize, StreamValue io) => new IntegerValue(io.Stream.Size),
            (Method.StreamPosition, StreamValue io) => new IntegerValue(state.Cursors.On(io.Stream).Position),
            (Method.StreamIsAtEnd, StreamValue io) => BooleanValue.Of(state.Bytes.IsAtEnd(state.Cursors.On(io.Stream))),
            (Method.ToStream, BytesValue bytes) => ToStream(bytes, ((Member)call.Target).Field, scope.Node),
            (Method.IsNamed, EnumValue named) => BooleanValue.Of(named.Label is not null),
            _ => throw _here.Mismatch(target),
        };

    public Value? ItemOf(Value items, Int128 index)
    {
        var length = LengthOf(items);
        if (length == 0)
        {
            throw _here.Invalid("it takes an item of an empty array");
        }

        if (index < 0 || index >= length)
        {
            var count = Wording.Count(length, "item");
            throw _here.Invalid($"index {index} is outside an array of {count}");
        }

        return items is BytesValue bytes
            ? new IntegerValue(bytes.Bytes.Span[(int)index])
            : ((ArrayValue)items).Items[(int)index];
    }

    /// <summary>Bytes that are still the input's own keep their offsets, for errors and for showing them.</summary>
    private static StreamValue ToStream(BytesValue value, Field field, Node node)
    {
        if (field.Value is Member { Target: Self } alias)
        {
            return ToStream(value, alias.Field, node);
        }

        var range = new Place(node, field).FindRange();
        var length = value.Bytes.Length;
        if (field.Reading is BytesReading { Window.Process: null } && length <= range.Length)
        {
            return new StreamValue(new ByteStream(range.Source, range.Start, length));
        }

        var source = new MemorySource(value.Bytes) { Origin = range.Source.Origin ?? range };
        return new StreamValue(new ByteStream(source, start: 0, length));
    }

    private IntegerValue Parse(TextValue text, Call call, NameScope scope)
    {
        var radix = call.Arguments.Count > 0 ? expressions.Integer(call.Arguments[0], scope) : 10;
        return Utf8Text.TryParse(state.Transcoder.Utf8(text).Span, long.CreateSaturating(radix), out var number)
            ? new IntegerValue(number)
            : throw _here.Invalid($"{Wording.Of(text)} is not a number in base {radix}");
    }

    private TextValue Reverse(TextValue text)
    {
        var utf8 = state.Transcoder.Utf8(text);
        var reversed = new byte[utf8.Length];
        Utf8Text.Reverse(utf8.Span, reversed);
        return new TextValue(reversed, TextEncoding.Utf8);
    }

    private TextValue Substring(TextValue text, Call call, NameScope scope)
    {
        var utf8 = state.Transcoder.Utf8(text);
        var from = long.CreateSaturating(expressions.Integer(call.Arguments[0], scope));
        var to = long.CreateSaturating(expressions.Integer(call.Arguments[1], scope));
        return new TextValue(utf8[Utf8Text.Substring(utf8.Span, from, to)], TextEncoding.Utf8);
    }

    private int LengthOf(Value items) =>
        items switch
        {
            ArrayValue array => array.Items.Count,
            BytesValue bytes => bytes.Bytes.Length,
            _ => throw _here.Mismatch(items),
        };

    private Value Extreme(Value items, BinaryOperator beats)
    {
        var best = Item(0);
        for (var index = 1; index < LengthOf(items); index++)
        {
            var item = Item(index);
            if (operators.Compare(beats, item, best))
            {
                best = item;
            }
        }

        return best;

        Value Item(int index) => ItemOf(items, index) ?? throw _here.Absent("an item");
    }
}
