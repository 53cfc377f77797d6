using Ingest.Formats.Importing.Shapes;

namespace Ingest.Formats.Importing.C;

internal sealed record COptions
{
    /// <summary>If null, the board's for an Arduino sketch, and otherwise x86-64.</summary>
    public Abi? Abi { get; init; }

    /// <summary>Enums take the fewest bytes that hold them, as with GCC's <c>-fshort-enums</c>.</summary>
    public bool HasShortEnums { get; init; }

    /// <summary>For each flexible array, an expression for its number of items.</summary>
    public IReadOnlyDictionary<string, string> Counts { get; init; } = new Dictionary<string, string>();
}
