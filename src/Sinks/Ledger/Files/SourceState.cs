namespace Ingest.Sinks.Ledger.Files;

/// <summary>The values of <c>ingest.sources.state</c>.</summary>
internal static class SourceState
{
    public const string Waiting = "waiting";
    public const string Loading = "loading";
    public const string Loaded = "loaded";
    public const string Duplicate = "duplicate";
    public const string Failed = "failed";
}
