using Ingest.Parsers.Model;
using Ingest.Parsers.Primitives;
using Ingest.Parsers.Text;

namespace Ingest.Parsers.Conversions;

/// <summary>What is known of a scalar before its <see cref="Conversion"/>.</summary>
internal sealed record RawType(TypeKind Kind)
{
    /// <summary>Bounds of an integer or an enum.</summary>
    public Int128 Min { get; init; } = Int128.MinValue;

    public Int128 Max { get; init; } = Int128.MaxValue;

    /// <summary>
    /// The width as read, of an integer, a float, bytes or text; null if it varies or the value is computed.
    /// </summary>
    public int? Bits { get; init; }

    /// <summary>Computed integers are stored as bigint at least.</summary>
    public bool IsComputed { get; init; }

    public EnumType? Enum { get; init; }

    /// <summary>The encoding of text. Computed text is UTF-8.</summary>
    public TextEncoding? Encoding { get; init; }
}
