using System.Buffers.Binary;
using Ingest.Formats.Importing.Proto;
using Ingest.Parsers.Buffers;
using Ingest.Parsers.Processes;

namespace Ingest.Formats.Protobuf;

/// <summary>
/// Rewrites a protobuf message into a fixed-order form that an ordinary layout type reads, so that the table mapping
/// and both decoders need know nothing of protobuf. Every field is written in declared order: an optional one after a
/// presence byte, a repeated one after a 32-bit count. Numbers are little-endian and of fixed width. Text ends at
/// <see cref="Terminator"/>. Bytes follow a 32-bit length, or, as the items of an array cannot have lengths of their
/// own, are terminated hex.
/// </summary>
internal sealed class ProtobufProcess(MessagePlan root) : ByteProcess("protobuf")
{
    /// <summary>No UTF-8 text holds this byte.</summary>
    public const byte Terminator = 0xFF;

    /// <summary>Messages within messages; protobuf's own libraries stop at the same depth.</summary>
    private const int MaxDepth = 100;

    private const string Damaged = "it is not a protobuf message: a tag, a number or a length is cut short or wrong";

    [ThreadStatic]
    private static Occurrences? occurrencesOfThread;

    public override string? Run(
        ReadOnlySpan<byte> input,
        in ProcessArguments arguments,
        ByteBuffer output,
        int maxBytes
    )
    {
        var occurrences = occurrencesOfThread ??= new Occurrences();
        var whole = occurrences.Reserve(1);
        occurrences.TryAppend(whole, WireType.Sized, 0, input.Length);
        var problem = new Rewriter(input, output, maxBytes, occurrences).WriteMessage(
            root,
            occurrences[whole].Next,
            isMerged: false,
            MaxDepth
        );
        occurrences.Reset();
        return problem;
    }

    private static WireType WireTypeOf(ValueKind kind) =>
        kind switch
        {
            ValueKind.Fixed32 => WireType.Fixed32,
            ValueKind.Fixed64 => WireType.Fixed64,
            ValueKind.Text or ValueKind.Bytes or ValueKind.Message or ValueKind.Timestamp => WireType.Sized,
            _ => WireType.VarInt,
        };

    private readonly ref struct Rewriter(
        ReadOnlySpan<byte> input,
        ByteBuffer output,
        int maxBytes,
        Occurrences occurrences
    )
    {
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
            string? problem = null;
            for (
                var part = first;
                part != Occurrences.None && problem is null;
                part = isMerged ? occurrences[part].Next : Occurrences.None
            )
            {
                problem = Collect(
                    message,
                    lists,
                    new WireReader(_input, occurrences[part].Start, occurrences[part].End),
                    depthLeft
                );
            }

            for (var index = 0; index < message.Fields.Length && problem is null; index++)
            {
                var field = message.Fields[index];
                if (field.StartsOneof)
                {
                    WriteChoice(message, occurrences[lists + message.Fields.Length + field.Oneof].Next);
                }

                problem = WriteField(field, occurrences[lists + index].Next, depthLeft)
                    ?? (output.Length > maxBytes ? TooLarge : null);
            }

            occurrences.Release(lists);
            return problem;
        }

        /// <summary>
        /// Sorts the fields on the wire into one list each. Those that the message does not declare so are passed over.
        /// </summary>
        private string? Collect(MessagePlan message, int lists, WireReader reader, int depthLeft)
        {
            var index = 0;
            while (!reader.IsAtEnd)
            {
                if (
                    !reader.TryReadTag(out var number, out var type)
                    || !reader.TryPassValue(number, type, depthLeft, out var start, out var end)
                )
                {
                    return Damaged;
                }

                if (!TryFind(message.Fields, number, ref index) || !Fits(message.Fields[index], type))
                {
                    continue;
                }

                var field = message.Fields[index];
                if (field.Oneof >= 0)
                {
                    // The list of a oneof holds no occurrences: its link is the index of the member that came last.
                    ref var chosen = ref occurrences[lists + message.Fields.Length + field.Oneof].Next;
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
            for (var tried = 0; tried < fields.Length; tried++, index = index + 1 == fields.Length ? 0 : index + 1)
            {
                if (fields[index].Number == number)
                {
                    return true;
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
            var (countAt, count) = (output.Length, 0);
            output.Append(sizeof(int));
            for (var item = first; item != Occurrences.None; item = occurrences[item].Next)
            {
                if (occurrences[item].Type == WireType.Sized && WireTypeOf(field.Kind) != WireType.Sized)
                {
                    for (
                        var packed = new WireReader(_input, occurrences[item].Start, occurrences[item].End);
                        !packed.IsAtEnd && output.Length <= maxBytes;
                        count++
                    )
                    {
                        if (!TryWriteNumber(field.Kind, ref packed))
                        {
                            return Damaged;
                        }
                    }
                }
                else if (WriteValue(field, item, depthLeft) is { } problem)
                {
                    return problem;
                }
                else
                {
                    count++;
                }
            }

            BinaryPrimitives.WriteInt32LittleEndian(output.Span[countAt..], count);
            return null;
        }

        private string? WriteValue(FieldPlan field, int occurrence, int depthLeft)
        {
            var content = _input[occurrences[occurrence].Start..occurrences[occurrence].End];
            switch (field.Kind)
            {
                case ValueKind.Message or ValueKind.Timestamp:
                    return WriteMessage(
                        field.Message!,
                        occurrence,
                        isMerged: field.Presence != Presence.Repeated,
                        depthLeft - 1
                    ) ?? (field.Kind == ValueKind.Timestamp ? JoinTimestamp() : null);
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

        private bool TryWriteNumber(ValueKind kind, ref WireReader reader)
        {
            var isRead = reader.TryReadNumber(WireTypeOf(kind), out var value);
            value = kind == ValueKind.SInt32 ? (uint)value : value;
            value = kind is ValueKind.SInt32 or ValueKind.SInt64 ? (value >> 1) ^ (0 - (value & 1)) : value;
            switch (kind)
            {
                case ValueKind.Bool:
                    output.WriteByte(value == 0 ? (byte)0 : (byte)1);
                    break;
                case ValueKind.Int32 or ValueKind.SInt32 or ValueKind.Fixed32:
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
            var (seconds, nanoseconds) = (
                BinaryPrimitives.ReadInt64LittleEndian(parts),
                BinaryPrimitives.ReadInt32LittleEndian(parts[sizeof(long)..])
            );
            BinaryPrimitives.WriteInt64LittleEndian(parts, (seconds * 1_000_000) + (nanoseconds / 1000));
            output.Length -= sizeof(int);
            return seconds is > -(1L << 43) and < 1L << 43 && nanoseconds is >= 0 and < 1_000_000_000
                ? null
                : "a Timestamp in it is out of range";
        }
    }
}
