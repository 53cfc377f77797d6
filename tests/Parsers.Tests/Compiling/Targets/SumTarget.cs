using Ingest.Parsers.Compiling.Emitting;
using Ingest.Parsers.Compiling.Operands;
using Ingest.Parsers.Compiling.Targets;
using Ingest.Parsers.Interpreting;
using Ingest.Parsers.Model;
using Ingest.Parsers.Planning;
using Ingest.Parsers.Records;

namespace Ingest.Parsers.Tests.Compiling.Targets;

/// <summary>A target with no tables: it adds up one integer field of the records, or all its items.</summary>
internal sealed class SumTarget(Field summed) : IRecordTarget
{
    public IReadOnlySet<Field> WantedFields { get; } = new HashSet<Field> { summed };

    public bool TakesHeader => false;

    public RecordOutput CreateOutput() => new Output();

    public IOutputMark CreateMark() => new Mark();

    public IRecordWriter CreateWriter(Interpreter interpreter) => new Writer(summed, interpreter);

    public void EmitRecord(CompiledRecord record, IEmitContext context) =>
        EmitAdd(context.GetField(record.Value, summed, isLenient: false), context);

    private static void EmitAdd(Operand? value, IEmitContext context)
    {
        context.Match(value, leaf =>
        {
            if (leaf is IntegerOperand integer)
            {
                context.Il.Do(Code.Call(AddCompiled, context.Il.Cursor, integer.Low));
            }
            else if (leaf is ArrayOperand array)
            {
                context.ForEach(array, (item, _) => EmitAdd(item, context));
            }
        });
    }

    private static void AddCompiled(RecordCursor cursor, long value) => ((Output)cursor.Output!).Compiled += value;

    /// <summary>Each decoder has its own sum, which shows which of them ran.</summary>
    public sealed class Output() : RecordOutput(OutputBudget.Unlimited)
    {
        public long Compiled { get; set; }

        public long Interpreted { get; set; }

        public override long ByteCount => 0;

        protected override void ClearRecords()
        {
            Compiled = 0;
            Interpreted = 0;
        }
    }

    private sealed class Mark : IOutputMark
    {
        private long _compiled;
        private long _interpreted;

        public void Set(RecordOutput output)
        {
            _compiled = ((Output)output).Compiled;
            _interpreted = ((Output)output).Interpreted;
        }

        public void RollBack(RecordOutput output)
        {
            ((Output)output).Compiled = _compiled;
            ((Output)output).Interpreted = _interpreted;
        }
    }

    private sealed class Writer(Field summed, Interpreter interpreter) : IRecordWriter
    {
        public void WriteHeader(Node top, RecordOrigin origin, RecordOutput output) { }

        public void WriteRecord(
            Value? item,
            Place place,
            ByteRange bytes,
            long offset,
            RecordOrigin origin,
            RecordOutput output
        )
        {
            if (item is Node node && node.Type == summed.Owner)
            {
                ((Output)output).Interpreted += Sum(interpreter.GetOrNull(node, summed, isLenient: false));
            }
        }

        public void Release() { }

        private static long Sum(Value? value) =>
            value switch
            {
                IntegerValue integer => (long)integer.Number,
                ArrayValue array => array.Items.Sum(Sum),
                _ => 0,
            };
    }
}
