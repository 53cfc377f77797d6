using Ingest.Parsers.Analysis;
using Ingest.Parsers.Interpreting;
using Ingest.Parsers.Model;
using Ingest.Parsers.Planning;
using Ingest.Parsers.Records;

namespace Ingest.Parsers.Framing.Contents;

/// <summary>
/// Saves the fields of a block that its records can see, for a record that is decoded when the block is no longer at
/// hand. They go by name, so that a corrected layout finds them too.
/// </summary>
internal sealed class BlockFields(BlockPlan plan)
{
    /// <summary>Longer bytes and text, like arrays, are saved only if records use them.</summary>
    private const int MaxSpareBytes = 64;

    /// <summary>The nodes from a block's own down to the one that holds its records.</summary>
    public static Stack<Node> NodesDownTo(Node holder, Field blocks)
    {
        var nodes = new Stack<Node>([holder]);
        while (nodes.Peek().Holder is { } place && place.Field != blocks)
        {
            nodes.Push(place.Node);
        }

        return nodes;
    }

    public byte[] Save(Node holder)
    {
        using var bytes = new MemoryStream();
        using var writer = new BinaryWriter(bytes);
        foreach (var node in NodesDownTo(holder, plan.Ways.Blocks))
        {
            writer.Write(node.Holder!.Value.Field.Name);
            new SavedNodes(IsWorthSaving).WriteNode(node, writer);
        }

        return bytes.ToArray();
    }

    /// <summary>The node that holds the records, with what was saved. Null if they need more than that.</summary>
    /// <param name="saved">Empty if nothing was.</param>
    public Node? Restore(byte[] saved, RecordArea blocks, Interpreter interpreter)
    {
        using var reader = new BinaryReader(new MemoryStream(saved));
        var node = blocks.Holder;
        while (reader.BaseStream.Position < saved.Length)
        {
            var name = reader.ReadString();
            var step = node == blocks.Holder ? blocks.Field : node.Type.Find(name);
            if (SavedNodes.ReadNode(step is null ? null : new Place(node, step), reader) is not { } inner)
            {
                break;
            }

            node = inner;
            PassArguments(node, interpreter);
        }

        if (node.Type == plan.Ways.Records.Owner && node != blocks.Holder)
        {
            return NodesDownTo(node, blocks.Field).All(HasUsedFields) ? node : null;
        }

        var needsNothing = plan.UsedFields.Count == 0 && plan.Ways.Types.All(type => type.EndianSwitch is null);
        return needsNothing ? EmptyHolder(blocks) : null;
    }

    /// <summary>Parameters are not saved, as a secret may have been passed to one.</summary>
    private static void PassArguments(Node node, Interpreter interpreter)
    {
        var place = node.Holder!.Value;
        var reading = place.Field.Reading.Alternatives().OfType<UserReading>().First(each => each.Type == node.Type);
        foreach (var (slot, argument) in reading.Arguments.Index())
        {
            try
            {
                node.Slots[slot] = new Slot(interpreter.Evaluate(argument, place.Node));
            }
            catch (DataException)
            {
                // Its slot stays empty, which matters only if records use it.
            }
        }
    }

    private Node EmptyHolder(RecordArea blocks)
    {
        var steps = new Stack<Field>([plan.Ways.Records]);
        while (steps.Peek() != blocks.Field)
        {
            var readers = plan.Ways.Steps.Where(step => step.UserTypes().Contains(steps.Peek().Owner));
            steps.Push(readers.Except(steps).DefaultIfEmpty(blocks.Field).First());
        }

        var node = blocks.Holder;
        while (steps.Count > 1)
        {
            var place = new Place(node, steps.Pop());
            node = SavedNodes.NewNode(steps.Peek().Owner, place);
        }

        return node;
    }

    private bool HasUsedFields(Node node)
    {
        var used = node.Type.Fields.Where(field => plan.UsedFields.Contains(field) && !CanBeComputed(field));
        var hasByteOrder = node.Type.EndianSwitch is null || node.Endian is not null;
        return hasByteOrder
            && used.All(field =>
                node.Slots[field.Slot] is { } slot && (slot.Value is not Node inner || HasUsedFields(inner))
            );
    }

    private static bool CanBeComputed(Field field) => field is { Kind: FieldKind.ValueInstance, UsesState: false };

    private bool IsWorthSaving(Field field, Value? value)
    {
        if (field.Kind == FieldKind.Parameter || field.Id is null || CanBeComputed(field) || field.RevealsSecret())
        {
            return false;
        }

        var isSmall = value switch
        {
            BytesValue bytes => bytes.Bytes.Length <= MaxSpareBytes,
            TextValue text => text.Bytes.Length <= MaxSpareBytes,
            _ => value is not ArrayValue,
        };
        var isSpare = isSmall && field.Kind == FieldKind.Sequence && !plan.Ways.Steps.Contains(field);
        return isSpare || plan.UsedFields.Contains(field);
    }
}
