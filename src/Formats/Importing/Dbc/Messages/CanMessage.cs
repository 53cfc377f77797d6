using Ingest.Formats.Importing.Syntax;

namespace Ingest.Formats.Importing.Dbc.Messages;

/// <summary>A <c>BO_</c> line with its signals, and what the later lines of the file say about it.</summary>
internal sealed class CanMessage
{
    private const int ClassicFrameBytes = 8;

    public required Place Place { get; init; }

    public required CanId Id { get; init; }

    public required string Name { get; set; }

    public required int DeclaredBytes { get; init; }

    public List<CanSignal> Signals { get; } = [];

    public string? Comment { get; set; }

    public bool IsJ1939 { get; set; }

    /// <summary>A longer J1939 message is sent in one frame whenever what it has to say fits.</summary>
    public int PromisedBytes => IsJ1939 ? Math.Min(DeclaredBytes, ClassicFrameBytes) : DeclaredBytes;
}
