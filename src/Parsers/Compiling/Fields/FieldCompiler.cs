using Ingest.Parsers.Compiling.Emitting;
using Ingest.Parsers.Compiling.Expressions;
using Ingest.Parsers.Compiling.Flow;
using Ingest.Parsers.Compiling.Operands;
using Ingest.Parsers.Compiling.Streams;
using Ingest.Parsers.Interpreting;
using Ingest.Parsers.Model;

namespace Ingest.Parsers.Compiling.Fields;

/// <summary>
/// Reads fields from streams. It descends through the layout, inlining every type, and hands each kind of reading to
/// the compiler for it.
/// </summary>
internal sealed class FieldCompiler(
    ILWriter il,
    Branches branches,
    StreamCompiler streams,
    ExpressionCompiler expressions,
    NumberCompiler numbers,
    WindowCompiler windows,
    SwitchCompiler switches,
    NodeCompiler nodes,
    RepeatCompiler repeats,
    CheckCompiler checks,
    StateWriteCompiler state,
    ReadMode mode
)
{
    /// <summary>Reads a field that is known to be present: one item, or all of them if it repeats.</summary>
    public Operand? ReadPresent(Field field, RecordNode node, CompiledStream stream, CompileContext context)
    {
        if (field.Repeat == Repeat.None)
        {
            return ReadItem(field, stream, context);
        }

        return repeats.Read(field, node, stream, context, ReadItem);
    }

    /// <summary>Reads and checks one item of a field.</summary>
    public Operand? ReadItem(Field field, CompiledStream stream, CompileContext context)
    {
        context.RefuseIfTooLarge(il);
        if (mode.WindowToPass(field, field.Reading) is { } window)
        {
            windows.Take(window, stream, context);
            return null;
        }

        // The earlier mode did not look inside its opaque fields. The first pass over a repeat did.
        var wasPassedOver = context.Rereading is null && mode.Passed?.Opaque?.Contains(field) == true;
        var inside = wasPassedOver ? context with { IsVerified = false } : context;
        var item = Read(field, field.Reading!, stream, inside);
        checks.CheckItem(field, item, context);
        return item;
    }

    /// <summary>Of a field that is otherwise passed over, only the cases that set state are read.</summary>
    private Operand? ReadCase(Field field, Reading reading, CompiledStream stream, CompileContext context)
    {
        if (mode.WindowToPass(field, reading) is not { } window)
        {
            return Read(field, reading, stream, context);
        }

        windows.Take(window, stream, context);
        return null;
    }

    private Operand? Read(Field field, Reading reading, CompiledStream stream, CompileContext context) =>
        reading switch
        {
            IntegerReading integer => numbers.ReadInteger(integer, stream, context),
            FloatReading real => numbers.ReadFloat(real, stream, context),
            BitsReading bits => numbers.ReadBits(bits, stream, context),
            BytesReading bytes => windows.Read(bytes.Window, stream, context),
            TextReading text => windows.Read(text.Window, stream, context) with { Encoding = text.Encoding },
            UserReading { Window: { } window } user => ReadUser(user, windows.Open(window, stream, context), context),
            UserReading user => ReadUser(user, stream, context),
            _ => switches.Read((SwitchReading)reading, stream, context, arm => ReadCase(field, arm, stream, context)),
        };

    private RecordNode ReadUser(UserReading reading, CompiledStream stream, CompileContext context)
    {
        var type = reading.Type;
        var node = nodes.Create(reading, stream, context);
        if (type.Intrinsic != Intrinsic.None)
        {
            numbers.ReadVarInt(node, stream, context);
            return node;
        }

        var inside = state.Enter(node, context.In(node) with { OpenTypes = [.. context.OpenTypes, type] });
        if (type.EndianSwitch is not null)
        {
            node.IsLittleEndian = switches.ChooseByteOrder(type.EndianSwitch, inside);
        }

        var sequence = type.Sequence.ToList();
        for (var index = 0; index < sequence.Count; index++)
        {
            var field = sequence[index];
            streams.NeedFixedFields(stream, sequence.Skip(index), inside);
            ReadSequenceField(field, node, stream, inside with { Field = field });
        }

        state.Finish(node, inside);
        return node;
    }

    private void ReadSequenceField(Field field, RecordNode node, CompiledStream stream, CompileContext context)
    {
        state.Reach(field, node, context);
        if (field.If is null)
        {
            node.Values[field] = ReadPresent(field, node, stream, context);
        }
        else
        {
            var isPresent = expressions.EvaluateCondition(field.If, context);
            node.Values[field] = branches.If(
                isPresent,
                () => ReadPresent(field, node, stream, context),
                () => null,
                stream
            );
        }

        node.Ends[field] = stream.Position.Address;
        checks.VerifyChecksumsEndingWith(field, node, context);
    }
}
