using Ingest.Parsers.Interpreting;

namespace Ingest.Parsers.Planning;

internal sealed record ReadOptions
{
    /// <summary>The input is a bare run of this type.</summary>
    public string? BareType { get; init; }

    /// <summary>Top-level parameters as typed, bytes in hex.</summary>
    public IReadOnlyDictionary<string, string> Parameters { get; init; } = new Dictionary<string, string>();

    public Limits Limits { get; init; } = Limits.Default;

    /// <summary>Bytes between records are counted as skipped, not rejected.</summary>
    public bool SkipsJunk { get; init; }

    /// <summary>Nothing is compiled.</summary>
    public bool ForcesInterpreter { get; init; }

    /// <summary>
    /// A switch with more cases than this has each compiled when it first comes. The JIT stops optimising a method
    /// that has many more.
    /// </summary>
    public int MaxInlinedCases { get; init; } = 100;
}
