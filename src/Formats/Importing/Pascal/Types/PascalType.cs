using Ingest.Formats.Importing.Shapes;

namespace Ingest.Formats.Importing.Pascal.Types;

/// <param name="Range">The values of an ordinal type.</param>
internal sealed record PascalType(Shape Shape, (Int128 Low, Int128 High)? Range = null)
{
    /// <summary>The type of an array's first index.</summary>
    public PascalType? Index { get; init; }

    /// <summary>The width of an ordinal type in a bit-packed record or array.</summary>
    public int? PackedBits => Range is var (low, high) ? IntegerShape.BitsFor(low, high) : null;
}
