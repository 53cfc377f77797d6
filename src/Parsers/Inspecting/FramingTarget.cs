using Ingest.Parsers.Compiling.Targets;
using Ingest.Parsers.Interpreting;
using Ingest.Parsers.Model;
using Ingest.Parsers.Planning;
using Ingest.Parsers.Records;

namespace Ingest.Parsers.Inspecting;

/// <summary>The target of a plan that only frames records. It writes nothing, so any layout fits it.</summary>
internal sealed class FramingTarget(IReadOnlySet<Field> wantedFields) : IRecordTarget, IRecordWriter, IOutputMark
{
    public IReadOnlySet<Field> WantedFields => wantedFields;

    public bool TakesHeader => false;

    public RecordOutput CreateOutput() => new EmptyOutput();

    public IOutputMark CreateMark() => this;

    public IRecordWriter CreateWriter(Interpreter interpreter) => this;

    public void EmitRecord(CompiledRecord record, IEmitContext context) { }

    public void WriteHeader(Node top, RecordOrigin origin, RecordOutput output) { }

    public void WriteRecord(
        Value? item,
        Place place,
        ByteRange bytes,
        long offset,
        RecordOrigin origin,
        RecordOutput output
    ) { }

    public void Release() { }

    public void Set(RecordOutput output) { }

    public void RollBack(RecordOutput output) { }

    private sealed class EmptyOutput() : RecordOutput(OutputBudget.Unlimited)
    {
        public override long ByteCount => 0;

        protected override void ClearRecords() { }
    }
}
