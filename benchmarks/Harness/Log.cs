using Ingest.Parsers.Decoding;
using Ingest.Parsers.Language;
using Ingest.TestSupport.Workloads;

namespace Ingest.Benchmarks.Harness;

/// <summary>A generated file or folder, and what it must load to.</summary>
internal sealed record Log(Workload Workload, string Path, long RecordCount, Answers Answers)
{
    public LoadPlan CreatePlan(bool forcesInterpreter = false)
    {
        var plan = LoadPlan.Create(
            LayoutReader.Load(Workload.LayoutPath),
            new PlanOptions { ForcesInterpreter = forcesInterpreter }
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
