using System.Numerics;
using Ingest.Parsers.Text;

namespace Ingest.Parsers.Conversions.Values;

/// <summary>
/// Takes logical values from a <see cref="ValueConverter"/>, and puts them in a target's own form. A write returns
/// null, or constant words for why the target cannot hold the value; it has then written nothing. Spans are valid only
/// during the call.
/// </summary>
internal abstract class ValueOutput
{
    /// <summary>Constant words for a value that passes a bound of its type.</summary>
    public abstract string Explain(ValueLimit limit);

    public abstract string? WriteNull();

    public abstract string? WriteBoolean(bool value);

    public abstract string? WriteInt16(short value);

    public abstract string? WriteInt32(int value);

    public abstract string? WriteInt64(long value);

    public abstract string? WriteSingle(float value);

    public abstract string? WriteDouble(double value);

    /// <summary>The exact number whose digits are <paramref name="units"/>, with so many after the point.</summary>
    public abstract string? WriteDecimal(long units, int places);

    /// <inheritdoc cref="WriteDecimal(long, int)"/>
    public abstract string? WriteDecimal(Int128 units, int places);

    /// <inheritdoc cref="WriteDecimal(long, int)"/>
    public abstract string? WriteDecimal(BigInteger units, int places);

    /// <summary>Text that is known to be valid UTF-8 with no NUL.</summary>
    public abstract string? WriteText(ReadOnlySpan<byte> utf8);

    /// <summary>
    /// Text as the input has it, so that it is decoded once, straight to its place. If it is not valid, the answer is
    /// <see cref="TextEncoding.InvalidReason"/>.
    /// </summary>
    public abstract string? WriteText(ReadOnlySpan<byte> text, TextEncoding encoding);

    public abstract string? WriteBytes(ReadOnlySpan<byte> value);

    /// <param name="microseconds">Since the start of 2000 in UTC.</param>
    public abstract string? WriteTimestamp(long microseconds);

    /// <param name="days">Since the start of 2000.</param>
    public abstract string? WriteDate(int days);

    /// <param name="microseconds">Since midnight, up to and including 24:00.</param>
    public abstract string? WriteTime(long microseconds);

    public abstract string? WriteUuid(Guid value);

    /// <param name="address">4 or 16 bytes in network order.</param>
    public abstract string? WriteIpAddress(ReadOnlySpan<byte> address, int prefixBits);

    /// <param name="address">6 bytes.</param>
    public abstract string? WriteMacAddress(ReadOnlySpan<byte> address);

    /// <summary>One JSON value, which has been checked.</summary>
    public abstract string? WriteJson(ReadOnlySpan<byte> utf8);
}
