namespace Ingest.Parsers.Inspecting;

/// <summary>How an inspection ended.</summary>
internal sealed record InspectionEnd
{
    /// <summary>The good records that were read one by one.</summary>
    public long RecordCount { get; init; }

    /// <summary>It stopped at the limit, with records left.</summary>
    public bool IsCutShort { get; init; }

    /// <summary>No record or damage holds or follows the selection's byte, so nothing was shown.</summary>
    public bool IsOffsetPastEnd { get; init; }

    /// <summary>Where the layout's last field ends, if it was read.</summary>
    public long? LayoutEnd { get; init; }

    /// <summary>The reader rejects bytes after that end. To an inspection they are no damage.</summary>
    public bool RejectsRest { get; init; }
}
