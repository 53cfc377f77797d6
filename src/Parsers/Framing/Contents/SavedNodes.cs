using Ingest.Parsers.Analysis;
using Ingest.Parsers.Interpreting;
using Ingest.Parsers.Model;
using Ingest.Parsers.Primitives;
using Ingest.Parsers.Text;

namespace Ingest.Parsers.Framing.Contents;

/// <summary>The stored form of a node: its type, its byte order, and the names and values of some fields.</summary>
internal sealed class SavedNodes(Func<Field, Value?, bool> isWanted)
{
    private enum Tag : byte
    {
        Absent,
        Integer,
        Float,
        Boolean,
        Bytes,
        Text,
        Array,
        Node,
    }

    public static Node NewNode(UserType type, Place place) => new(type, place.Node.Stream, place, place.Node);

    public void WriteNode(Node node, BinaryWriter writer)
    {
        var fields = node.Type.Fields.FindAll(field =>
            node.Slots[field.Slot] is { } slot && isWanted(field, slot.Value)
        );
        writer.Write(node.Type.Name);
        writer.Write((sbyte)((int?)node.Endian ?? -1));
        writer.Write7BitEncodedInt(fields.Count);
        foreach (var field in fields)
        {
            writer.Write(field.Name);
            Write(node.Slots[field.Slot]!.Value, node, writer);
        }
    }

    private void Write(Value? value, Node owner, BinaryWriter writer)
    {
        switch (value)
        {
            case IntegerValue or EnumValue:
                var number = (value as IntegerValue)?.Number ?? ((EnumValue)value).Number;
                writer.Write((byte)Tag.Integer);
                writer.Write7BitEncodedInt64((long)(number >> 64));
                writer.Write7BitEncodedInt64((long)number);
                break;
            case FloatValue real:
                writer.Write((byte)Tag.Float);
                writer.Write(real.Number);
                break;
            case BooleanValue truth:
                writer.Write((byte)Tag.Boolean);
                writer.Write(truth.IsTrue);
                break;
            case BytesValue bytes:
                writer.Write((byte)Tag.Bytes);
                writer.WriteSized(bytes.Bytes.Span);
                break;
            case TextValue text:
                writer.Write((byte)Tag.Text);
                writer.Write(text.Encoding.Name);
                writer.WriteSized(text.Bytes.Span);
                break;
            case ArrayValue array:
                writer.Write((byte)Tag.Array);
                writer.Write7BitEncodedInt(array.Items.Count);
                array.Items.ToList().ForEach(item => Write(item, owner, writer));
                break;
            case Node node when node.Holder?.Node == owner:
                writer.Write((byte)Tag.Node);
                WriteNode(node, writer);
                break;
            default:
                writer.Write((byte)Tag.Absent);
                break;
        }
    }

    /// <param name="place">Null if the layout no longer has the field, whose value is then passed over.</param>
    public static Node? ReadNode(Place? place, BinaryReader reader)
    {
        var name = reader.ReadString();
        var endian = reader.ReadSByte();
        var type = place?.Field.UserTypes().FirstOrDefault(each => each.Name == name);
        var node = type is null ? null : NewNode(type, place!.Value);
        node?.Endian = endian < 0 ? null : (Endian)endian;
        for (var count = reader.Read7BitEncodedInt(); count > 0; count--)
        {
            var fieldName = reader.ReadString();
            if (type?.Find(fieldName) is { } field)
            {
                node!.Slots[field.Slot] = new Slot(Read(new Place(node, field), reader));
            }
            else
            {
                Read(place: null, reader);
            }
        }

        return node;
    }

    private static Value? Read(Place? place, BinaryReader reader) =>
        (Tag)reader.ReadByte() switch
        {
            Tag.Integer => ReadInteger(place?.Field.Type, reader),
            Tag.Float => new FloatValue(reader.ReadDouble()),
            Tag.Boolean => BooleanValue.Of(reader.ReadBoolean()),
            Tag.Bytes => new BytesValue(reader.ReadSized()),
            Tag.Text => ReadText(reader),
            Tag.Array => new ArrayValue([
                .. Enumerable.Range(0, reader.Read7BitEncodedInt()).Select(_ => Read(place, reader)),
            ])
            {
                IsWhole = true,
            },
            Tag.Node => ReadNode(place, reader),
            _ => null,
        };

    private static Value ReadInteger(DataType? type, BinaryReader reader)
    {
        var number = new Int128((ulong)reader.Read7BitEncodedInt64(), (ulong)reader.Read7BitEncodedInt64());
        return (type?.Item ?? type)?.Enum is { } labels ? new EnumValue(labels, number) : new IntegerValue(number);
    }

    private static TextValue ReadText(BinaryReader reader)
    {
        var encoding = TextEncoding.Find(reader.ReadString()) ?? TextEncoding.Utf8;
        return new TextValue(reader.ReadSized(), encoding);
    }
}
