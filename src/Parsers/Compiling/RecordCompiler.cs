using Ingest.Parsers.Decoding;

namespace Ingest.Parsers.Compiling;

internal static class RecordCompiler
{
    public static RecordRunner Compile(LoadPlan plan, RunMode mode) => throw new NotCompilableException(plan.Records.Field, "is not compiled yet");
}
