using Ingest.Parsers.Compiling.Targets;
using Ingest.Parsers.Interpreting;
using Ingest.Parsers.Model;
using Ingest.Parsers.Records;

namespace Ingest.Parsers.Planning;

/// <summary>
/// What records are decoded into. A target says which fields it wants, emits the code that writes them, and writes
/// the interpreter's trees. Both ways must give the same output. Threads share it.
/// </summary>
internal interface IRecordTarget : IRecordEmitter
{
    /// <summary>Instances that neither these nor the reading itself need are never evaluated.</summary>
    IReadOnlySet<Field> WantedFields { get; }

    /// <summary>False if nothing is written for a header.</summary>
    bool TakesHeader { get; }

    /// <summary>
    /// The switch in a record each of whose types has an output of its own, so that the order of records matters only
    /// within a type. Null if the order always matters.
    /// </summary>
    Field? PartingSwitch(Field records) => null;

    RecordOutput CreateOutput();

    IOutputMark CreateMark();

    IRecordWriter CreateWriter(Interpreter interpreter);
}
