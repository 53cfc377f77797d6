using Ingest.Parsers.Analysis;
using Ingest.Parsers.Compiling.Emitting;
using Ingest.Parsers.Compiling.Expressions;
using Ingest.Parsers.Compiling.Flow;
using Ingest.Parsers.Compiling.Operands;
using Ingest.Parsers.Model;
using Ingest.Parsers.Records;

namespace Ingest.Parsers.Compiling.Fields;

/// <summary>Makes the node for one reading of a user type, ready for its fields to be read.</summary>
internal sealed class NodeCompiler(
    ILWriter il,
    Coercions coercions,
    HeaderCompiler header,
    ExpressionCompiler expressions,
    RecordLayout layout
)
{
    /// <summary>A node with its parent, its root, its holder's byte order and its parameters.</summary>
    public RecordNode Create(UserReading reading, CompiledStream stream, CompileContext context)
    {
        var type = reading.Type;
        var holderDepth = context.Self is RecordNode holder ? holder.Depth : layout.Records.Containers.Count;
        var depth = holderDepth + 1;
        RefuseIfTooDeep(type, depth, context);

        var parent = EvaluateParent(reading, context);
        var node = new RecordNode(type, stream.Lasting, parent, stream.Position.Address, depth);
        node.IsLittleEndian = header.IsLittleEndian(context.Self);
        node.Root = RootOf(node, context.Self);
        foreach (var (parameter, argument) in type.Parameters.Zip(reading.Arguments))
        {
            node.Values[parameter] = coercions.Promote(expressions.Evaluate(argument, context), parameter.Type);
        }

        if (type.Intrinsic == Intrinsic.None)
        {
            DeclareFirstResults(node);
        }

        return node;
    }

    private static bool AsksForPosition(Expr expr) =>
        expr.Parts().Any(part => part is Call { Method: Method.StreamPosition or Method.StreamIsAtEnd });

    private void RefuseIfTooDeep(UserType type, int depth, CompileContext context)
    {
        if (context.OpenTypes.Contains(type))
        {
            throw context.Refuse($"has the type '{type.Name}', which contains itself");
        }

        // A variable-length integer is read inline, but as a type it has its groups one level further down.
        var deepest = type.Intrinsic == Intrinsic.None ? depth : depth + 1;
        if (deepest > layout.Limits.MaxDepth)
        {
            throw context.Refuse($"is nested past {layout.Limits.Names.MaxDepth}");
        }
    }

    private Operand? EvaluateParent(UserReading reading, CompileContext context)
    {
        if (reading.HasNoParent)
        {
            return null;
        }

        return reading.Parent is null ? context.Self : expressions.EvaluateNode(reading.Parent, context);
    }

    /// <summary>An imported layout's top-level type is its own root, and its other types have none.</summary>
    private Operand? RootOf(RecordNode node, Operand holder)
    {
        var holderType = holder is RecordNode inRecord ? inRecord.Type : layout.Records.Field.Owner;
        if (holderType.TopLevel == node.Type.TopLevel)
        {
            return header.RootOf(holder);
        }

        return node.Type.Enclosing is null ? node : null;
    }

    /// <summary>
    /// An instance that asks where a stream stands keeps its first answer, so it needs a flag that each reading of
    /// the type clears.
    /// </summary>
    private void DeclareFirstResults(RecordNode node)
    {
        var parts = node.Type.Instances.SelectMany(instance => new[] { instance.If, instance.Pos, instance.Value });
        foreach (var expr in parts.OfType<Expr>().Where(AsksForPosition))
        {
            node.FirstResults[expr] = new FirstResult(il.Declare(initial: 0), il.Declare(typeof(Int128)));
        }
    }
}
