namespace Ingest.Telemetry;

/// <summary>The part of a pipeline with no layout that loads one recognised format into one schema.</summary>
internal sealed record FormatPart(string Format, string Schema);
