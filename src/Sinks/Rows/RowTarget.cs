using Ingest.Parsers.Compiling.Targets;
using Ingest.Parsers.Interpreting;
using Ingest.Parsers.Model;
using Ingest.Parsers.Planning;
using Ingest.Parsers.Records;
using Ingest.Sinks.Mapping;

namespace Ingest.Sinks.Rows;

/// <summary>Records as the binary COPY rows of their tables.</summary>
internal sealed class RowTarget(TableMap map) : IRecordTarget
{
    public IReadOnlySet<Field> WantedFields => map.StoredFields;

    public bool TakesHeader => map.Header is not null;

    public Field? PartingSwitch(Field records) => map.Switch?.Steps.Prepend(records).Last();

    public RecordOutput CreateOutput() => new RowBatch(map.Tables);

    public IOutputMark CreateMark() => new RowMarks();

    public IRecordWriter CreateWriter(Interpreter interpreter) => new RowWriter(map, interpreter);

    public void EmitRecord(CompiledRecord record, IEmitContext context) =>
        new RowEmitter(context.Il, map, record).WriteRecord(context);
}
