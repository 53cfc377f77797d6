namespace Ingest.Formats.Importing.C.Types;

/// <summary>What the attributes of a declaration say about its layout.</summary>
internal sealed record CAttributes
{
    public static readonly CAttributes None = new();

    public bool IsPacked { get; init; }

    public int? Alignment { get; init; }

    /// <summary>The field that counts a flexible array.</summary>
    public string? CountedBy { get; init; }

    /// <summary>They apply to a struct even when they stand before its keyword, which GNU attributes do not.</summary>
    public bool ReachesStruct { get; init; }

    public CAttributes And(CAttributes other) =>
        new()
        {
            IsPacked = IsPacked || other.IsPacked,
            Alignment = new[] { Alignment, other.Alignment }.Max(),
            CountedBy = CountedBy ?? other.CountedBy,
            ReachesStruct = ReachesStruct || other.ReachesStruct,
        };
}
