using Ingest.Parsers.Analysis;
using Ingest.Parsers.Model;
using Ingest.Parsers.Primitives;

namespace Ingest.Parsers.Interpreting;

// Items, switches, user types and checks.
internal sealed partial class Interpreter
{
    /// <summary>
    /// Reads and checks one item of a repeated field without keeping it, for those who stream the field.
    /// </summary>
    /// <param name="begun">Given a user type's node before its fields are read, so that it outlives an error.</param>
    public Value? ReadItem(Place place, ByteStream stream, Action<Node>? begun = null)
    {
        MoveTo(place, stream);
        var start = stream.Offset;
        var scope = new Scope(place.Node, null, place.Index);
        var value = Read(place.Field.Reading!, place, stream, scope, begun);
        if (!SkipsChecks)
        {
            (_place, _placeStream, _placeStart) = (place, stream, start);
            Check(place.Field, value, start, scope with { Item = value });
        }

        return value;
    }

    /// <summary>Reads one item of the record stream, which must take whole bytes, as its offset is its key.</summary>
    /// <param name="isLast">Whether it satisfies <c>repeat-until</c>.</param>
    public Value? ReadRecord(Place place, ByteStream stream, out bool isLast)
    {
        var start = stream.Offset;
        var item = ReadItem(place, stream);
        (_place, _placeStream, _placeStart) = (place, stream, start);
        if (stream.Offset == start || (stream.BitsLeft > 0 && StaticSizes.MayStartWithBits(place.Field.Reading!)))
        {
            var cause =
                stream.Offset == start
                    ? "takes no bytes, so the repeat would never end"
                    : "ends in the middle of a byte";
            throw Fail(
                RejectKind.Invalid,
                $"the record {cause}; if that is meant, mark the field with '-records: false'"
            );
        }

        stream.BitsLeft = 0;
        isLast = place.Field.Repeat == Repeat.Until && IsLastItem(place, item);
        return item;
    }

    /// <summary>The number of items of a counted repeat. A negative count means none.</summary>
    public Int128 CountOf(Node node, Field field) => Int128.Max(0, Integer(field.RepeatExpr!, new Scope(node)));

    /// <summary>Tests <c>repeat-until</c> on an item just read.</summary>
    public bool IsLastItem(Place place, Value? item) =>
        Test(place.Field.RepeatExpr!, new Scope(place.Node, item, place.Index));

    /// <summary>
    /// Starts on an unrepeated user type whose window, if any, is only a size, and leaves its fields to the caller.
    /// The bytes need not be there yet, so that the records inside a cut file still load.
    /// </summary>
    public Node Enter(Node node, Field field, ByteStream stream)
    {
        var place = new Place(node, field);
        var scope = new Scope(node);
        var reading = (UserReading)field.Reading!;
        MoveTo(place, stream);
        var inner = stream;
        if (reading.Window is { } window)
        {
            long? size = window.SizeToEnd ? stream.End - stream.Offset : SizeOf(window, stream, scope);
            inner = new ByteStream(stream.Source, stream.Offset, size);
        }

        var child = Begin(reading, place, inner, scope);
        node.Slots[field.Slot] = new Slot(child);
        return child;
    }

    private void ReadInto(Node node, Field field, ByteStream stream)
    {
        // A sequence field shows as soon as it starts, as its items may refer to earlier ones and errors show
        // what was decoded. An instance shows only when whole, as other threads may be looking.
        var showsEarly = field.Kind == FieldKind.Sequence;
        var start = RangeStart(field, stream);
        void Show(Value? value) =>
            node.Slots[field.Slot] = new Slot(value, new ByteRange(stream.Source, start, stream.Offset));

        if (field.Repeat == Repeat.None)
        {
            Show(
                ReadItem(
                    new Place(node, field),
                    stream,
                    showsEarly && (field.Reading is UserReading or SwitchReading) ? Show : null
                )
            );
            return;
        }

        var array = new ArrayValue();
        if (showsEarly)
        {
            Show(array);
        }

        ReadItems(node, field, stream, array);
        Show(array);
    }

    private static long RangeStart(Field field, ByteStream stream) =>
        field.Reading is BitsReading && stream.BitsLeft > 0 ? stream.Offset - 1 : stream.Offset;

    private Value? Read(Reading reading, Place place, ByteStream stream, Scope scope, Action<Node>? begun)
    {
        if (Opaque?.Contains(place.Field) == true && reading.SharedWindow() is { } opaque)
        {
            Cut(opaque, stream, scope);
            return null;
        }

        switch (reading)
        {
            case IntegerReading integer:
                return Named(
                    Numbers.ReadInteger(
                        Take(stream, integer.Bytes).Span,
                        integer.IsSigned,
                        OrderOf(integer.Endian, integer.Bytes, place.Node)
                    ),
                    integer.Enum
                );
            case FloatReading real:
                return new FloatValue(
                    Numbers.ReadFloat(Take(stream, real.Bytes).Span, OrderOf(real.Endian, real.Bytes, place.Node)),
                    real.Bytes == 4
                );
            case BitsReading bits:
                var number = TakeBits(stream, bits);
                return bits.IsBoolean ? BooleanValue.Of(number != 0) : Named(number, bits.Enum);
            case BytesReading bytes:
                return new BytesValue(ReadBytes(bytes.Window, stream, scope));
            case TextReading text:
                return new TextValue(ReadBytes(text.Window, stream, scope), text.Encoding);
            case UserReading user:
                var node = Begin(
                    user,
                    place,
                    user.Window is null ? stream : OpenWindow(user.Window, stream, scope),
                    scope
                );
                begun?.Invoke(node);
                ReadBody(node);
                return node;
            default:
                var choice = (SwitchReading)reading;
                var on = Evaluate(choice.On, scope);
                foreach (var option in choice.Cases)
                {
                    if (Matches(on, option.Case, scope))
                    {
                        return Read(option.Reading, place, stream, scope, begun);
                    }
                }

                return null;
        }
    }

    private Node Begin(UserReading reading, Place place, ByteStream stream, Scope scope)
    {
        var parent =
            reading.HasNoParent ? null
            : reading.Parent is null ? place.Node
            : Expect<Node>(reading.Parent, scope);
        var arguments = new Value?[reading.Arguments.Count];
        for (var index = 0; index < arguments.Length; index++)
        {
            arguments[index] = Widen(Evaluate(reading.Arguments[index], scope), reading.Type.Fields[index].Type);
        }

        return Begin(new Node(reading.Type, stream, place, parent), arguments);
    }

    private void ReadBody(Node node)
    {
        if (node.Type.Intrinsic == Intrinsic.None)
        {
            ReadSequence(node);
            return;
        }

        var stream = node.Stream;
        stream.BitsLeft = 0;
        var length = VarInt.Read(
            stream.Peek(VarInt.MaxBytes).Span,
            node.Type.Intrinsic == Intrinsic.VarIntBig,
            out var number
        );
        if (length <= 0)
        {
            throw length == VarInt.Cut
                ? Shortage(stream, stream.Peek(VarInt.MaxBytes).Length + 1)
                : Fail(RejectKind.Invalid, "the variable-length integer does not fit 64 bits");
        }

        // The groups are there for expressions that want them, and do not count as items of the record.
        var (elements, opaque) = (_elements, Opaque);
        (_elements, Opaque) = (-VarInt.MaxBytes, null);
        ReadSequence(node);
        (_elements, Opaque) = (elements, opaque);
        node.Slots[node.Type.Find(VarInt.ValueField)!.Slot] = new Slot(
            new IntegerValue(number),
            new ByteRange(stream.Source, node.Start, stream.Offset)
        );
    }

    private void Check(Field field, Value? value, long start, Scope scope)
    {
        if (field.Contents is { } expected && value is BytesValue found && !found.Bytes.Span.SequenceEqual(expected))
        {
            throw Fail(RejectKind.Invalid, $"expected {Wording.Bytes(expected)}, found {Wording.Of(value)}");
        }

        foreach (var validation in ChecksUsual ? field.Validations.Concat(field.Usual) : field.Validations)
        {
            if (!Test(validation.Test, scope))
            {
                var shown = validation.IsInHex ? Wording.InHex(value, field.Reading) : Wording.Of(value);
                throw Fail(RejectKind.Invalid, validation.Reason ?? $"expected {validation.Expected}, found {shown}");
            }
        }

        if (field.Checksum is { } rule && !(rule.To?.Slot > field.Slot))
        {
            VerifyChecksum(rule, scope.Node, value, start);
        }
    }

    private void VerifyChecksum(ChecksumRule rule, Node node, Value? value, long fieldStart)
    {
        var stored = value switch
        {
            IntegerValue integer => (ulong)integer.Number,
            BytesValue bytes => StoredChecksum.FromBytes(bytes.Bytes.Span),
            TextValue text when StoredChecksum.TryFromHex(Utf8(text).Span, out var parsed) => parsed,
            _ => throw Fail(
                RejectKind.Checksum,
                $"expected a {rule.Algorithm.Name} checksum, found {Wording.Of(value)}"
            ),
        };

        // An absent field has no range: the covered bytes then start or end where it would have stood.
        long EndBefore(int slot) =>
            node.Slots.Take(slot)
                .LastOrDefault(earlier =>
                    earlier?.Range is not null && earlier.Range.Value.Source == node.Stream.Source
                )
                ?.Range!.Value.End
            ?? node.Start;
        var from = rule.From is null ? node.Start : EndBefore(rule.From.Slot);
        var to = rule.To is null ? fieldStart : EndBefore(rule.To.Slot + 1);
        var range = new ByteRange(node.Stream.Source, from, Math.Max(from, to));
        var computed = ChecksumShortcut?.Invoke(rule.Algorithm, range) ?? rule.Algorithm.Compute(Fetch(range).Span);
        stored &= ulong.MaxValue >> (64 - rule.Algorithm.Bits);
        if (stored != computed)
        {
            var digits = $"x{(rule.Algorithm.Bits + 3) / 4}";
            throw Fail(
                RejectKind.Checksum,
                $"{rule.Algorithm.Name} checksum mismatch: "
                    + $"stored 0x{stored.ToString(digits)}, computed 0x{computed.ToString(digits)}"
            );
        }
    }

    private Endian OrderOf(Endian? stated, int bytes, Node node) =>
        stated
        ?? node.Endian
        ?? (bytes == 1 ? Endian.Big : throw Fail(RejectKind.Invalid, "its byte order has not been chosen"));

    private static Value Named(Int128 number, EnumType? type) =>
        type is null ? new IntegerValue(number) : new EnumValue(type, number);
}
