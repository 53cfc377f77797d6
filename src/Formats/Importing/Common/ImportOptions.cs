using Ingest.Formats.Importing.Syntax;
using Ingest.Parsers.Primitives;

namespace Ingest.Formats.Importing.Common;

/// <summary>What every importer is told. Each has options of its own beside these.</summary>
internal sealed record ImportOptions
{
    /// <summary>The type that repeats; it may be left out if there is one candidate.</summary>
    public string? Record { get; init; }

    public string? Header { get; init; }

    public string? Footer { get; init; }

    /// <summary>Bytes before the first record, if more than <see cref="Header"/> takes.</summary>
    public int? HeaderBytes { get; init; }

    /// <summary>Bytes after the last record, if more than <see cref="Footer"/> takes.</summary>
    public int? FooterBytes { get; init; }

    /// <summary>The field of <see cref="Header"/> that holds the offset of the first record.</summary>
    public string? RecordsAt { get; init; }

    public Endian? Endian { get; init; }

    public string? Encoding { get; init; }

    /// <summary>Reads the files that the imported one names.</summary>
    public SourceReader Sources { get; init; } = new();

    public IReadOnlyList<string> IncludeFolders { get; init; } = [];

    /// <summary>Each is <c>NAME</c> or <c>NAME=VALUE</c>.</summary>
    public IReadOnlyList<string> Defines { get; init; } = [];
}
