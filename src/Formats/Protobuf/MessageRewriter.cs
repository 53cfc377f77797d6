using System.Buffers.Binary;
using Ingest.Formats.Importing.Proto;
using Ingest.Parsers.Buffers;
using Ingest.Parsers.Processes;

namespace Ingest.Formats.Protobuf;

/// <summary>Writes one input in the fixed-order form. Its methods return the problem, if there is one.</summary>
internal readonly ref struct MessageRewriter(
    ReadOnlySpan<byte> input,
    ByteBuffer output,
    int maxBytes,
    Occurrences occurrences
)
{
    private const string Damaged = "it is not a protobuf message: a tag, a number or a length is cut short or wrong";
    private const byte Terminator = ProtobufProcess.Terminator;

    private readonly ReadOnlySpan<byte> _input = input;

    /// <param name="isMerged">
    /// The message is all the occurrences from <paramref name="first"/> on, as when a singular field comes twice.
    /// </param>
    public string? WriteMessage(MessagePlan message, int first, bool isMerged, int depthLeft)
    {
        if (depthLeft == 0)
        {
            return "its messages nest more than 100 deep";
        }

        var lists = occurrences.Reserve(message.Fields.Length + message.OneofCount);
        var problem = Collect(message, lists, ReaderOf(first), depthLeft);
        var part = isMerged ? occurrences[first].Next : Occurrences.None;
        while (part != Occurrences.None && problem is null)
        {
            problem = Collect(message, lists, ReaderOf(part), depthLeft);
            part = occurrences[part].Next;
        }

        problem ??= WriteFields(message, lists, depthLeft);
        occurrences.Release(lists);
        return problem;
    }

    private WireReader ReaderOf(int occurrence) =>
        new(_input, occurrences[occurrence].Start, occurrences[occurrence].End);

    /// <summary>The list of a oneof holds no occurrences: its link is the index of the member that came last.</summary>
    private ref int ChosenMember(MessagePlan message, int lists, int oneof) =>
        ref occurrences[lists + message.Fields.Length + oneof].Next;

    private string? WriteFields(MessagePlan message, int lists, int depthLeft)
    {
        for (var index = 0; index < message.Fields.Length; index++)
        {
            var field = message.Fields[index];
            if (field.StartsOneof)
            {
                WriteChoice(message, ChosenMember(message, lists, field.Oneof));
            }

            if (WriteField(field, occurrences[lists + index].Next, depthLeft) is { } problem)
            {
                return problem;
            }

            if (output.Length > maxBytes)
            {
                return ByteProcess.TooLarge;
            }
        }

        return null;
    }

    /// <summary>
    /// Sorts the fields on the wire into one list each. Unknown ones, and those of another wire type, are skipped.
    /// </summary>
    private string? Collect(MessagePlan message, int lists, WireReader reader, int depthLeft)
    {
        var index = 0;
        while (!reader.IsAtEnd)
        {
            if (!reader.TryReadTag(out var number, out var type))
            {
                return Damaged;
            }

            if (!reader.TryPassValue(number, type, depthLeft, out var start, out var end))
            {
                return Damaged;
            }

            if (!TryFind(message.Fields, number, ref index) || !Fits(message.Fields[index], type))
            {
                continue;
            }

            var field = message.Fields[index];
            if (field.Oneof != FieldPlan.NoOneof)
            {
                ref var chosen = ref ChosenMember(message, lists, field.Oneof);
                if (chosen != index && chosen != Occurrences.None)
                {
                    occurrences.Clear(lists + chosen);
                }

                chosen = index;
            }

            if (field.Presence != Presence.Repeated && field.Message is null)
            {
                occurrences.Clear(lists + index);
            }

            if (!occurrences.TryAppend(lists + index, type, start, end))
            {
                return Occurrences.TooMany;
            }
        }

        return null;
    }

    /// <summary>Starts at the last match, since writers mostly keep to the declared order.</summary>
    private static bool TryFind(FieldPlan[] fields, int number, ref int index)
    {
        for (var tried = 0; tried < fields.Length; tried++)
        {
            if (fields[index].Number == number)
            {
                return true;
            }

            index++;
            if (index == fields.Length)
            {
                index = 0;
            }
        }

        return false;
    }

    private static bool Fits(FieldPlan field, WireType type) =>
        type == WireTypeOf(field.Kind)
        || (type == WireType.Sized && field.Presence == Presence.Repeated)
        || (type == WireType.StartGroup && field.Message is not null);

    private void WriteChoice(MessagePlan message, int chosen)
    {
        output.WriteByte(chosen == Occurrences.None ? (byte)0 : (byte)1);
        if (chosen != Occurrences.None)
        {
            output.Write(message.Fields[chosen].Name);
            output.WriteByte(Terminator);
        }
    }

    private string? WriteField(FieldPlan field, int first, int depthLeft)
    {
        switch (field.Presence)
        {
            case Presence.Repeated:
                return WriteItems(field, first, depthLeft);
            case Presence.Optional:
                output.WriteByte(first == Occurrences.None ? (byte)0 : (byte)1);
                break;
            case Presence.Required when first == Occurrences.None:
                return field.Missing;
            case Presence.Implicit when first == Occurrences.None:
                output.Write(field.Default);
                break;
        }

        return first == Occurrences.None ? null : WriteValue(field, first, depthLeft);
    }

    private string? WriteItems(FieldPlan field, int first, int depthLeft)
    {
        var countAt = output.Length;
        var count = 0;
        output.Append(sizeof(int));
        for (var item = first; item != Occurrences.None; item = occurrences[item].Next)
        {
            string? problem;
            if (occurrences[item].Type == WireType.Sized && WireTypeOf(field.Kind) != WireType.Sized)
            {
                problem = WritePacked(field.Kind, ReaderOf(item), ref count);
            }
            else
            {
                problem = WriteValue(field, item, depthLeft);
                count++;
            }

            if (problem is not null)
            {
                return problem;
            }
        }

        BinaryPrimitives.WriteInt32LittleEndian(output.Span[countAt..], count);
        return null;
    }

    private string? WritePacked(ValueKind kind, WireReader numbers, ref int count)
    {
        while (!numbers.IsAtEnd && output.Length <= maxBytes)
        {
            if (!TryWriteNumber(kind, ref numbers))
            {
                return Damaged;
            }

            count++;
        }

        return null;
    }

    private string? WriteValue(FieldPlan field, int occurrence, int depthLeft)
    {
        var content = _input[occurrences[occurrence].Start..occurrences[occurrence].End];
        switch (field.Kind)
        {
            case ValueKind.Message:
                return WriteNested(field, occurrence, depthLeft);
            case ValueKind.Timestamp:
                return WriteNested(field, occurrence, depthLeft) ?? JoinTimestamp();
            case ValueKind.Text:
                output.Write(content);
                output.WriteByte(Terminator);
                return content.Contains(Terminator) ? "a string in it is not UTF-8" : null;
            case ValueKind.Bytes when field.IsInArray:
                Convert.TryToHexString(content, output.Append(content.Length * 2), out _);
                output.WriteByte(Terminator);
                return null;
            case ValueKind.Bytes:
                BinaryPrimitives.WriteInt32LittleEndian(output.Append(sizeof(int)), content.Length);
                output.Write(content);
                return null;
            default:
                var reader = new WireReader(content, 0, content.Length);
                return TryWriteNumber(field.Kind, ref reader) ? null : Damaged;
        }
    }

    private string? WriteNested(FieldPlan field, int occurrence, int depthLeft) =>
        WriteMessage(field.Message!, occurrence, isMerged: field.Presence != Presence.Repeated, depthLeft - 1);

    private static ulong FromZigzag(ulong value) => (value >> 1) ^ (0 - (value & 1));

    private bool TryWriteNumber(ValueKind kind, ref WireReader reader)
    {
        var isRead = reader.TryReadNumber(WireTypeOf(kind), out var value);
        switch (kind)
        {
            case ValueKind.Bool:
                output.WriteByte(value == 0 ? (byte)0 : (byte)1);
                break;
            case ValueKind.SInt32:
                BinaryPrimitives.WriteUInt32LittleEndian(output.Append(sizeof(uint)), (uint)FromZigzag((uint)value));
                break;
            case ValueKind.SInt64:
                BinaryPrimitives.WriteUInt64LittleEndian(output.Append(sizeof(ulong)), FromZigzag(value));
                break;
            case ValueKind.Int32 or ValueKind.Fixed32:
                BinaryPrimitives.WriteUInt32LittleEndian(output.Append(sizeof(uint)), (uint)value);
                break;
            default:
                BinaryPrimitives.WriteUInt64LittleEndian(output.Append(sizeof(ulong)), value);
                break;
        }

        return isRead;
    }

    /// <summary>Replaces the seconds and nanoseconds that were just written with microseconds.</summary>
    private string? JoinTimestamp()
    {
        var parts = output.Span[^(sizeof(long) + sizeof(int))..];
        var seconds = BinaryPrimitives.ReadInt64LittleEndian(parts);
        var nanoseconds = BinaryPrimitives.ReadInt32LittleEndian(parts[sizeof(long)..]);
        BinaryPrimitives.WriteInt64LittleEndian(parts, (seconds * 1_000_000) + (nanoseconds / 1000));
        output.Length -= sizeof(int);
        var isInRange = seconds is > -(1L << 43) and < 1L << 43 && nanoseconds is >= 0 and < 1_000_000_000;
        return isInRange ? null : "a Timestamp in it is out of range";
    }

    private static WireType WireTypeOf(ValueKind kind) =>
        kind switch
        {
            ValueKind.Fixed32 => WireType.Fixed32,
            ValueKind.Fixed64 => WireType.Fixed64,
            ValueKind.Text or ValueKind.Bytes or ValueKind.Message or ValueKind.Timestamp => WireType.Sized,
            _ => WireType.VarInt,
        };
}
