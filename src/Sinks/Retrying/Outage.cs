using Ingest.Sinks.Errors;
using Npgsql;

namespace Ingest.Sinks.Retrying;

/// <summary>A failed attempt that will be repeated after <paramref name="Delay"/>. Attempts count from 1.</summary>
internal sealed record Outage(string Address, Exception Cause, int Attempt, TimeSpan Elapsed, TimeSpan Delay)
{
    /// <summary>With the server's hint, but not its detail, which can quote rows.</summary>
    public string Reason =>
        Cause is PostgresException { Hint: { } hint }
            ? $"{Failures.Describe(Cause)}. {hint.ReplaceLineEndings(" ").TrimEnd('.')}"
            : Failures.Describe(Cause);
}
