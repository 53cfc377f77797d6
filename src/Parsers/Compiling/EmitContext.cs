using Ingest.Parsers.Compiling.Emitting;
using Ingest.Parsers.Compiling.Flow;
using Ingest.Parsers.Compiling.Operands;
using Ingest.Parsers.Compiling.Targets;
using Ingest.Parsers.Model;

namespace Ingest.Parsers.Compiling;

/// <summary>What a target sees of the compiler, at one place in the layout.</summary>
internal sealed class EmitContext(CompilerParts parts, CompileContext context) : IEmitContext
{
    public ILWriter Il => parts.Il;

    public Operand? GetField(Operand? owner, Field field, bool isLenient)
    {
        var nodes = parts.Choices.Project(owner, leaf => AsOwnerOf(field, leaf));
        if (!field.IsInstance)
        {
            return parts.Choices.Project(nodes, leaf => Get(leaf, field, context));
        }

        Operand? Compute(Operand? leaf) =>
            parts.Branches.OrAbsent(isLenient, context, inner => Get(leaf, field, inner));
        return parts.Choices.Map(nodes, context, Compute);
    }

    public void WhenPresent(Operand? owner, Field instance, Action<Operand> arm)
    {
        var nodes = parts.Choices.Project(owner, leaf => AsOwnerOf(instance, leaf));
        parts.Choices.MatchPresent(nodes, context, node => parts.Branches.OrAbsent(isLenient: false, context, inner =>
            {
                parts.Choices.MatchPresent(Get(node, instance, inner), context, arm);
                return null;
            }));
    }

    public void Match(Operand? operand, Action<Operand?> arm) => parts.Choices.Match(operand, context, arm);

    public Operand? Simplify(Operand? operand) => parts.Choices.Project(operand, leaf => leaf);

    public void ForEach(ArrayOperand array, ItemAction body) => array.ForEach(context, body);

    public BytesOperand ToUtf8(BytesOperand text) => parts.Coercions.ToUtf8(text, context);

    public ScratchBuffer CreateScratch() => parts.Scratch.Create();

    public void FailIf(Code condition) => Il.JumpIf(condition, context.OnFailure);

    public Operand? OrAbsent(bool isLenient, Func<IEmitContext, Operand?> compile) =>
        parts.Branches.OrAbsent(isLenient, context, inner => compile(new EmitContext(parts, inner)));

    public IEmitContext ForField(Field field) => new EmitContext(parts, context with { Field = field });

    public NotCompilableException Refuse(string what) => context.Refuse(what);

    private RecordNode? AsOwnerOf(Field field, Operand? leaf) =>
        leaf switch
        {
            RecordNode node when node.Type == field.Owner => node,
            HeaderNode => throw Refuse("stores a part of the header"),
            _ => null,
        };

    private Operand? Get(Operand? owner, Field field, CompileContext inner) =>
        owner is RecordNode node ? parts.Instances.Get(node, field, inner) : null;
}
