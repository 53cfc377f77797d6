using Ingest.Parsers.Analysis;
using Ingest.Parsers.Compiling.Emitting;
using Ingest.Parsers.Compiling.Flow;
using Ingest.Parsers.Compiling.Operands;
using Ingest.Parsers.Compiling.Runtimes;
using Ingest.Parsers.Model;
using Ingest.Parsers.Primitives;

namespace Ingest.Parsers.Compiling.Expressions;

/// <summary>
/// References that may lead to the header, which differs from input to input and so is looked up at run time.
/// </summary>
internal sealed class HeaderCompiler(
    ILWriter il,
    Branches branches,
    ScratchBuffers scratch,
    ArrayCompiler arrays,
    IntegerRanges ranges,
    RecordStream records,
    CompiledStream recordStream
)
{
    public Choice MemberOf(HeaderNode node, Field field, CompileContext context)
    {
        var value = il.Hold(Code.Call(HeaderRuntime.Member, il.Cursor, node.Node, il.Object(field)));
        il.JumpIf(value.Is(il.Object(HeaderRuntime.Absence)), context.OnAbsence);
        if (field.IsInstance)
        {
            il.JumpIf(value.Is(il.Object(HeaderRuntime.Failed)), context.OnFailure);
        }

        return UnboxOrAbsent(value, field.Type, ranges.Of(field), context);
    }

    /// <summary>Goes on only if the node has a type. Null stands for any type.</summary>
    public HeaderNode RequireType(HeaderNode node, UserType? type, CompileContext context)
    {
        if (type is not null)
        {
            il.JumpIf(!Code.Call(HeaderRuntime.IsOfType, node.Node, il.Object(type)), context.OnAbsence);
        }

        return node;
    }

    public Operand? ParentOf(Operand? node)
    {
        if (node is not HeaderNode header)
        {
            return (node as RecordNode)?.Parent;
        }

        var parent = il.Hold(Code.Call(HeaderRuntime.Parent, header.Node));
        var container = header.Level > 0 ? records.Containers[header.Level.Value - 1] : null;
        var hasUsualParent = container?.Reading is UserReading { Parent: null };
        return AbsentIfNull(new HeaderNode(parent, hasUsualParent ? header.Level - 1 : null));
    }

    public Operand? RootOf(Operand? node)
    {
        if (node is not HeaderNode header)
        {
            return (node as RecordNode)?.Root;
        }

        // The call is not held: most records never ask for the root, and then it costs nothing.
        var root = Code.Call(HeaderRuntime.Root, header.Node);
        var hasLevels = header.Level is not null && records.Kind != StreamKind.InBlocks;
        var isRootTheTop = hasLevels && records.ContainerTypes.All(type => type.TopLevel == records.Top);
        return isRootTheTop ? new HeaderNode(root, Level: 0) : AbsentIfNull(new HeaderNode(root));
    }

    public StreamOperand? StreamOf(Operand? node, CompileContext context) =>
        node switch
        {
            RecordNode inRecord => new StreamOperand(inRecord.Stream),
            HeaderNode header when SharesRecordStream(header) => new StreamOperand(recordStream),
            HeaderNode => throw context.Refuse("uses a stream of the header"),
            _ => null,
        };

    /// <summary>The byte order that the data chose for a node, if it chose one.</summary>
    public Code? IsLittleEndian(Operand node)
    {
        if (node is RecordNode inRecord)
        {
            return inRecord.IsLittleEndian;
        }

        var isChosen = records.ContainerTypes.Append(records.Top).Any(type => type.EndianSwitch is not null);
        return isChosen ? il.Hold(Code.Call(HeaderRuntime.IsLittleEndian, il.Cursor)) : null;
    }

    private bool SharesRecordStream(HeaderNode node) =>
        node.Level is { } level && records.Containers.Skip(level).All(field => field.Reading.SharedWindow() is null);

    private Choice AbsentIfNull(HeaderNode node) => new(il.Hold(node.Node.IsNotNull()), [null, node]);

    /// <summary>Turns a value of the interpreter's into an operand. One of another kind counts as absent.</summary>
    private Choice UnboxOrAbsent(Code value, DataType type, IntegerRange range, CompileContext context)
    {
        var isOfKind = Code.Call(HeaderRuntime.IsKind, value, (long)type.Kind);
        return branches.If(isOfKind, () => Unbox(value, type, range, context), () => null);
    }

    private Operand Unbox(Code value, DataType type, IntegerRange range, CompileContext context) =>
        type.Kind switch
        {
            TypeKind.Integer or TypeKind.Enum => UnboxInteger(value, range, type.Kind),
            TypeKind.Boolean => UnboxInteger(value, new IntegerRange(0, 1), type.Kind),
            TypeKind.Float => new FloatOperand(il.Hold(Code.Call(HeaderRuntime.Float, value))),
            TypeKind.Bytes => CopyOut(value, context).ToBytes(),
            TypeKind.Text => CopyOut(value, context).ToText(),
            TypeKind.Array => UnboxArray(value, type.Item!, range),
            TypeKind.Stream => throw context.Refuse("uses a stream of the header"),
            _ => new HeaderNode(value),
        };

    private IntegerOperand UnboxInteger(Code value, IntegerRange range, TypeKind kind) =>
        IntegerOperand.FromInt128(il.Hold(Code.Call(HeaderRuntime.Integer, value)), range, kind);

    private ArrayOperand UnboxArray(Code array, DataType itemType, IntegerRange range)
    {
        Operand ItemAt(Code index, CompileContext context) =>
            UnboxOrAbsent(il.Hold(Code.Call(HeaderRuntime.Item, array, index)), itemType, range, context);
        return arrays.Indexed(il.Hold(Code.Call(HeaderRuntime.Count, array)), ItemAt);
    }

    private ScratchBuffer CopyOut(Code value, CompileContext context)
    {
        var copy = scratch.Create();

        // Whether invalid text fails the record depends on how it is used, so the interpreter has to decide.
        il.JumpIf(!Code.Call(HeaderRuntime.TryCopy, value, copy.Buffer), context.OnReject);
        return copy;
    }
}
