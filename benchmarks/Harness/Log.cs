using Ingest.Formats.Layouts;
using Ingest.Parsers.Planning;
using Ingest.Sinks.Rows;
using Ingest.TestSupport.Workloads;

namespace Ingest.Benchmarks.Harness;

/// <summary>A generated file or folder, and what it must load to.</summary>
internal sealed record Log(Workload Workload, string Path, long RecordCount, Answers Answers)
{
    public TablePlan CreatePlan(bool forcesInterpreter = false)
    {
        var plan = TablePlan.Create(
            LayoutLoader.Load(Workload.LayoutPath),
            new ReadOptions { ForcesInterpreter = forcesInterpreter }
        );
        plan.Prepare();
        return plan;
    }

    public void RequireAll(long decodedCount)
    {
        if (decodedCount != RecordCount)
        {
            throw new InvalidDataException($"{decodedCount} records of {Path} were decoded, not {RecordCount}.");
        }
    }
}
