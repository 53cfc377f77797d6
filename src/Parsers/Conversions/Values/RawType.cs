using Ingest.Parsers.Model;
using Ingest.Parsers.Primitives;
using Ingest.Parsers.Text;

namespace Ingest.Parsers.Conversions.Values;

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

    /// <summary>A computed integer has at least 64 bits, so that its type seldom changes.</summary>
    public bool IsComputed { get; init; }

    public EnumType? Enum { get; init; }

    /// <summary>The encoding of text. Computed text is UTF-8.</summary>
    public TextEncoding? Encoding { get; init; }

    /// <summary>Bytes that a conversion reads as text are UTF-8.</summary>
    public TextEncoding EncodingOrUtf8 => Encoding ?? TextEncoding.Utf8;

    /// <summary>Whether its values come as bytes, and not as numbers.</summary>
    public bool IsString => Kind is TypeKind.Bytes or TypeKind.Text;
}
