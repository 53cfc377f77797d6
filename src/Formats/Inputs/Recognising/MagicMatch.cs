namespace Ingest.Formats.Inputs.Recognising;

/// <summary>How the fixed bytes near the start of a layout compare with the start of some content.</summary>
internal enum MagicMatch
{
    /// <summary>The layout has no fixed bytes within that start.</summary>
    Unknown,
    Same,
    Different,
}
