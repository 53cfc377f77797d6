using Ingest.Parsers.Model;
using Ingest.Parsers.Primitives;

namespace Ingest.Parsers.Interpreting;

/// <summary>Reads a node's fields from its stream.</summary>
/// <remarks>
/// The language is recursive: a field's size is an expression, which may use an instance, which is a field. So the
/// parts that this class makes reach each other through it.
/// </remarks>
internal sealed class FieldReader
{
    private readonly InterpreterState _state;
    private readonly PresentPlace _here;
    private readonly ByteReader _bytes;
    private readonly WindowReader _windows;
    private readonly FieldChecker _checker;
    private readonly StateReader _stateReader;

    public FieldReader(InterpreterState state)
    {
        _state = state;
        _here = state.Here;
        _bytes = state.Bytes;
        Instances = new InstanceReader(state, this);
        _stateReader = new StateReader(state);
        Expressions = new Evaluator(state, Instances, _stateReader);
        StateWriter = new StateWriter(state, _stateReader, Expressions);
        _windows = new WindowReader(state, Expressions);
        _checker = new FieldChecker(state, Expressions);
        Repeats = new RepeatReader(state, this, Expressions);
        Nodes = new NodeReader(state, this, Expressions, _windows, _stateReader);
    }

    public InstanceReader Instances { get; }

    public Evaluator Expressions { get; }

    public RepeatReader Repeats { get; }

    public NodeReader Nodes { get; }

    public StateWriter StateWriter { get; }

    /// <summary>Where a field that is read next starts. A bit field starts with the byte that it shares.</summary>
    public static long StartOf(Field field, ByteStream stream) =>
        field.Reading is BitsReading && stream.BitsLeft > 0 ? stream.Offset - 1 : stream.Offset;

    /// <summary>Reads the fields of the sequence that are still unread.</summary>
    public void ReadSequence(Node node)
    {
        foreach (var field in node.Type.Fields)
        {
            if (field.Kind == FieldKind.Sequence && node.Slots[field.Slot] is null)
            {
                ReadField(node, field);
            }
        }

        StateWriter.Finish(node);
    }

    /// <summary>Reads the next field of the sequence.</summary>
    public void ReadField(Node node, Field field)
    {
        if (field.StartsState)
        {
            StateWriter.Start(node, field);
        }

        _stateReader.Note(node, field.Slot);
        if (IsPresent(node, field))
        {
            ReadIntoSlot(node, field, node.Stream);
        }

        if (field.AwaitingChecksums.Count > 0 && _state.Mode.Checks(field))
        {
            _checker.VerifyChecksumsEndingWith(node, field);
        }
    }

    /// <summary>Tests a field's <c>if</c>, and marks the field as absent if it fails.</summary>
    public bool IsPresent(Node node, Field field)
    {
        _here.MoveTo(new Place(node, field), node.Stream);
        if (field.If is null || Expressions.Test(field.If, new NameScope(node)))
        {
            return true;
        }

        node.Slots[field.Slot] = new Slot(Value: null);
        return false;
    }

    public void ReadIntoSlot(Node node, Field field, ByteStream stream)
    {
        // A sequence field is in its slot as soon as it starts, as its items may refer to earlier ones and errors show
        // what was decoded. An instance is there only when whole, as other threads may be looking.
        var isKeptEarly = field.Kind == FieldKind.Sequence;
        var start = StartOf(field, stream);
        if (field.Repeat == Repeat.None)
        {
            var mayBeNode = field.Reading is UserReading or SwitchReading;
            Keep(ReadItem(new Place(node, field), stream, isKeptEarly && mayBeNode ? Keep : null));
            return;
        }

        var array = new ArrayValue();
        if (isKeptEarly)
        {
            Keep(array);
        }

        Repeats.ReadItems(node, field, stream, array);
        Keep(array);

        void Keep(Value? value) => node.Slots[field.Slot] = new Slot(value, stream.RangeFrom(start));
    }

    /// <summary>Reads and checks a field, or one item of a repeated field, without keeping it.</summary>
    /// <param name="begun">Given a user type's node before its fields are read, so that it outlives an error.</param>
    public Value? ReadItem(Place place, ByteStream stream, Action<Node>? begun = null)
    {
        _here.MoveTo(place, stream);
        var start = stream.Offset;
        var scope = new NameScope(place.Node, Item: null, place.Index);
        var value = Read(place.Field.Reading!, place, stream, scope, begun);
        if (_state.Mode.Checks(place.Field))
        {
            _here.MoveTo(place, stream, start);
            _checker.Check(place.Field, start, scope with { Item = value });
        }

        return value;
    }

    private static Value Labelled(Int128 number, EnumType? type) =>
        type is null ? new IntegerValue(number) : new EnumValue(type, number);

    private Value? Read(Reading reading, Place place, ByteStream stream, NameScope scope, Action<Node>? begun)
    {
        if (_state.Mode.WindowToPass(place.Field, reading) is { } opaque)
        {
            _windows.Skip(opaque, stream, scope);
            return null;
        }

        switch (reading)
        {
            case IntegerReading integer:
                return ReadInteger(integer, place.Node, stream);
            case FloatReading real:
                return ReadFloat(real, place.Node, stream);
            case BitsReading bits:
                var number = _bytes.TakeBits(stream, bits);
                return bits.IsBoolean ? BooleanValue.Of(number != 0) : Labelled(number, bits.Enum);
            case BytesReading bytes:
                return new BytesValue(_windows.Read(bytes.Window, stream, scope));
            case TextReading text:
                return new TextValue(_windows.Read(text.Window, stream, scope), text.Encoding);
            case UserReading user:
                return Nodes.Read(user, place, stream, scope, begun);
            default:
                var chosen = Choose((SwitchReading)reading, scope);
                return chosen is null ? null : Read(chosen, place, stream, scope, begun);
        }
    }

    private Value ReadInteger(IntegerReading reading, Node node, ByteStream stream)
    {
        var bytes = _bytes.Take(stream, reading.Bytes).Span;
        var order = OrderOf(reading.Endian, reading.Bytes, node);
        return Labelled(Numbers.ReadInteger(bytes, reading.IsSigned, order), reading.Enum);
    }

    private FloatValue ReadFloat(FloatReading reading, Node node, ByteStream stream)
    {
        var bytes = _bytes.Take(stream, reading.Bytes).Span;
        var order = OrderOf(reading.Endian, reading.Bytes, node);
        return new FloatValue(Numbers.ReadFloat(bytes, order), isSingle: reading.Bytes == sizeof(float));
    }

    private Reading? Choose(SwitchReading choice, NameScope scope)
    {
        var on = Expressions.Evaluate(choice.On, scope);
        if (CaseIndex.TryChoose(choice, on, out var chosen))
        {
            return chosen;
        }

        foreach (var option in choice.Cases)
        {
            if (Expressions.Matches(choice.On, on, option.Case, scope))
            {
                return option.Reading;
            }
        }

        return null;
    }

    private Endian OrderOf(Endian? stated, int byteCount, Node node)
    {
        if ((stated ?? node.Endian) is { } order)
        {
            return order;
        }

        return byteCount == 1 ? Endian.Big : throw _here.Invalid("its byte order has not been chosen");
    }
}
