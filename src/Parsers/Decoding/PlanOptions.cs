using Ingest.Parsers.Tables;

namespace Ingest.Parsers.Decoding;

internal sealed record PlanOptions
{
    /// <summary><c>--type</c>: the input is a bare run of this type.</summary>
    public string? BareType { get; init; }

    /// <summary><c>--param</c>: top-level parameters as typed, bytes in hex.</summary>
    public IReadOnlyDictionary<string, string> Parameters { get; init; } = new Dictionary<string, string>();

    public Limits Limits { get; init; } = Limits.Default;

    /// <summary><c>--skip-junk</c>: bytes between records are counted as skipped, not rejected.</summary>
    public bool SkipsJunk { get; init; }

    /// <summary><c>--decoder interpreter</c>.</summary>
    public bool ForcesInterpreter { get; init; }

    /// <summary>Inputs are messages: every table has <c>_position</c>.</summary>
    public bool IsForMessages { get; init; }

    /// <summary>
    /// Columns that end every record and header row; the caller encodes their cells for each message.
    /// </summary>
    public IReadOnlyList<Column> MessageColumns { get; init; } = [];
}
