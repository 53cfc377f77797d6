using Ingest.Formats.Importing.Syntax;
using Ingest.Parsers.Conversions.Numbers;

namespace Ingest.Formats.Importing.Dbc.Messages;

/// <summary>An <c>SG_</c> line, and what the later lines of the file say about it.</summary>
internal sealed class CanSignal
{
    public required Place Place { get; init; }

    public required string Name { get; set; }

    public required SignalBits Bits { get; init; }

    public required bool IsSigned { get; init; }

    public bool IsFloat { get; set; }

    public required ExactDecimal Factor { get; init; }

    public required ExactDecimal Offset { get; init; }

    public required string Unit { get; init; }

    public string? Comment { get; set; }

    /// <summary>The texts of its value table, by raw value.</summary>
    public IReadOnlyDictionary<Int128, string>? Labels { get; set; }

    /// <summary>It is marked <c>M</c>.</summary>
    public required bool IsMultiplexer { get; init; }

    /// <summary>The signal that says whether this one is in a frame.</summary>
    public CanSignal? Multiplexer { get; set; }

    /// <summary>The raw values of the multiplexer with which it is there. Empty if it always is.</summary>
    public required List<ValueRange> MultiplexerValues { get; init; }
}

internal readonly record struct ValueRange(ulong First, ulong Last);
