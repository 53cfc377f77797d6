using Ingest.Parsers.Analysis;
using Ingest.Parsers.Model;
using Ingest.Parsers.Primitives;
using Ingest.Parsers.Text;

namespace Ingest.Parsers.Compiling;

// References to the header, which differs from input to input and so is looked up at run time.
internal sealed partial class RecordCompiler
{
    private Choice MemberOf(HeaderNode node, Field field)
    {
        var value = _il.Hold(Code.Call(HeaderRuntime.Member, _il.Run, node.Node, _il.Object(field)));
        _il.JumpIf(value.Is(_il.Object(HeaderRuntime.Absence)), _absent);
        if (field.IsInstance)
        {
            _il.JumpIf(value.Is(_il.Object(HeaderRuntime.Failed)), _fail);
        }

        return FromHeader(value, field.Type, _ranges.Of(field));
    }

    private Choice FromHeader(Code value, DataType type, IntegerRange range) =>
        Branch(
            Code.Call(HeaderRuntime.IsKind, value, (long)type.Kind),
            () =>
            {
                switch (type.Kind)
                {
                    case TypeKind.Integer or TypeKind.Enum or TypeKind.Boolean:
                        return FromWide(
                            _il.Hold(Code.Call(HeaderRuntime.Integer, value)),
                            type.Kind == TypeKind.Boolean ? new IntegerRange(0, 1) : range
                        ) with
                        {
                            Kind = type.Kind,
                        };
                    case TypeKind.Float:
                        return new Real(_il.Hold(Code.Call(HeaderRuntime.Real, value)));
                    case TypeKind.Bytes or TypeKind.Text:
                        var copy = NewScratch();

                        // Whether such text fails the record depends on how it is used, which the interpreter settles.
                        _il.JumpIf(!Code.Call(HeaderRuntime.TryCopy, value, copy), _reject);
                        return ContentOf(copy) with
                        {
                            Encoding = type.Kind == TypeKind.Text ? TextEncoding.Utf8 : null,
                            IsCheckedUtf8 = true,
                        };
                    case TypeKind.Array:
                        return Indexed(_il.Hold(Code.Call(HeaderRuntime.Count, value)), index =>
                            FromHeader(_il.Hold(Code.Call(HeaderRuntime.Item, value, index)), type.Item!, range)
                        );
                    case TypeKind.Stream:
                        throw Refuse("uses a stream of the header");
                    default:
                        return new HeaderNode(value);
                }
            },
            () => null
        );

    private HeaderNode OfType(HeaderNode node, UserType? type)
    {
        if (type is not null)
        {
            _il.JumpIf(!Code.Call(HeaderRuntime.IsOfType, node.Node, _il.Object(type)), _absent);
        }

        return node;
    }

    private Choice ParentOf(HeaderNode node)
    {
        var parent = _il.Hold(Code.Call(HeaderRuntime.Parent, node.Node));
        var isPlain =
            node.Level > 0 && _layout.Records.Containers[node.Level.Value - 1].Reading is UserReading { Parent: null };
        return new Choice(
            _il.Hold(parent.IsNotNull()),
            [null, new HeaderNode(parent, isPlain ? node.Level - 1 : null)]
        );
    }

    private Operand? RootOf(Operand? node)
    {
        if (node is not HeaderNode header)
        {
            return (node as Frame)?.Root;
        }

        // Most records never ask for the root, so the usual case costs nothing until one does.
        var root = Code.Call(HeaderRuntime.Root, header.Node);
        var containers = _layout.Records.Containers;
        return
            header.Level is not null
            && containers.SelectMany(LayoutWalk.UserTypes).All(type => type.TopLevel == _layout.Records.Top)
            ? new HeaderNode(root, 0)
            : new Choice(_il.Hold(root.IsNotNull()), [null, new HeaderNode(root)]);
    }

    private Cursor StreamOf(HeaderNode node)
    {
        var between = _layout.Records.Containers.Skip(node.Level ?? 0).ToList();
        return node.Level is not null && between.TrueForAll(container => container.Reading.SharedWindow() is null)
            ? _outer
            : throw Refuse("uses a stream of the header");
    }

    /// <summary>The byte order that the data chose for a node, if it chose one.</summary>
    private Code? IsLittleEndian(Operand node) =>
        node is Frame frame ? frame.IsLittleEndian
        : _layout
            .Records.Containers.SelectMany(LayoutWalk.UserTypes)
            .Append(_layout.Records.Top)
            .Any(type => type.EndianSwitch is not null)
            ? _il.Hold(Code.Call(HeaderRuntime.IsLittleEndian, _il.Run))
        : null;
}
