using Ingest.Parsers.Analysis;
using Ingest.Parsers.Compiling.Cases;
using Ingest.Parsers.Compiling.Emitting;
using Ingest.Parsers.Compiling.Expressions;
using Ingest.Parsers.Compiling.Fields;
using Ingest.Parsers.Compiling.Flow;
using Ingest.Parsers.Compiling.Operands;
using Ingest.Parsers.Compiling.Streams;
using Ingest.Parsers.Interpreting;
using Ingest.Parsers.Model;
using Ingest.Parsers.Records;

namespace Ingest.Parsers.Compiling;

/// <summary>Makes the objects that compile one method, lowest first, and hands each the ones that it needs.</summary>
internal sealed class CompilerParts
{
    private readonly CaseExits? _caseExits;

    public CompilerParts(
        ILWriter il,
        RecordLayout layout,
        ReadMode mode,
        CompiledStream recordStream,
        Allowances allowances,
        ShortExit shortExit,
        LayoutMeasures measures,
        CaseExits? caseExits
    )
    {
        var limits = layout.Limits;
        var ranges = measures.Ranges;
        var facts = new PathFacts();
        _caseExits = caseExits;
        Il = il;
        Sizes = measures.Sizes;
        Branches = new Branches(il, facts);
        Choices = new Choices(il, facts, Branches);
        Scratch = new ScratchBuffers(il);
        Coercions = new Coercions(il, Choices, Scratch);
        var streams = new StreamCompiler(il, Branches, shortExit, Sizes);

        var arithmetic = new ArithmeticCompiler(il);
        var arrays = new ArrayCompiler(il, Branches, Choices, Coercions, ranges);
        var header = new HeaderCompiler(il, Branches, Scratch, arrays, ranges, layout.Records, recordStream);
        var operators = new OperatorCompiler(il, Choices, Coercions, Scratch, arithmetic, header, limits);
        var methods = new MethodCompiler(il, Choices, Coercions, Scratch, arithmetic, arrays, streams, ranges);
        Expressions = new ExpressionCompiler(
            il,
            Branches,
            Choices,
            Coercions,
            Scratch,
            arithmetic,
            arrays,
            header,
            operators,
            methods,
            new StateReadCompiler(il, Branches, Scratch),
            LookUp
        );

        var numbers = new NumberCompiler(il, Branches, streams, header);
        var windows = new WindowCompiler(il, Scratch, streams, allowances, Expressions);
        var wide = caseExits is null ? null : new WideSwitchCompiler(il, Branches, streams, Sizes, caseExits, layout);
        var switches = new SwitchCompiler(il, Branches, Coercions, operators, Expressions, wide);
        var nodes = new NodeCompiler(il, Coercions, header, Expressions, layout);
        var loops = new ItemLoops(il, Branches, Sizes);
        var repeats = new RepeatCompiler(il, streams, allowances, Expressions, loops, Sizes, limits);
        var checks = new CheckCompiler(il, Branches, Choices, Coercions, Expressions, mode);
        Fields = new FieldCompiler(
            il,
            Branches,
            streams,
            Expressions,
            numbers,
            windows,
            switches,
            nodes,
            repeats,
            checks,
            new StateWriteCompiler(il, Branches, Choices, Coercions, Expressions, mode),
            mode
        );
        Instances = new InstanceCompiler(il, facts, Branches, Coercions, arithmetic, Expressions, Fields, ranges);
    }

    public ILWriter Il { get; }

    public StaticSizes Sizes { get; }

    public Branches Branches { get; }

    public Choices Choices { get; }

    public ScratchBuffers Scratch { get; }

    public Coercions Coercions { get; }

    public ExpressionCompiler Expressions { get; }

    public FieldCompiler Fields { get; }

    public InstanceCompiler Instances { get; }

    /// <summary>The one way back up: expressions use instances, which are made of expressions and fields.</summary>
    private Operand? LookUp(RecordNode node, Field field, CompileContext context)
    {
        _caseExits?.NoteUsed(field);
        return Instances.Get(node, field, context);
    }
}
