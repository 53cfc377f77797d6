namespace Ingest.Parsers.Model;

/// <summary>A user's wish to have some payloads read with a layout.</summary>
/// <param name="Written">How the user gave it, for messages.</param>
internal sealed record PayloadRequest(string Written, PayloadSelector Selector, Layout Layout)
{
    /// <summary>The values that the user gave for the layout's parameters, as typed.</summary>
    public IReadOnlyDictionary<string, string> Parameters { get; init; } = new Dictionary<string, string>();
}

/// <summary>Which payloads are meant: those of one name, with a number in a range. Either may be null.</summary>
internal sealed record PayloadSelector(string? Name = null, long? First = null, long? Last = null)
{
    /// <summary>Where several selectors match, the one that is the least broad wins.</summary>
    public long Breadth => Last - First ?? long.MaxValue;

    public bool HasSameNumbers(PayloadSelector other) => First == other.First && Last == other.Last;
}
