using Ingest.Parsers.Buffers;
using Ingest.Parsers.Conversions.Values;
using Ingest.Parsers.Text;

namespace Ingest.Sinks.Rows;

/// <summary>What PostgreSQL cannot hold, in the words of rejects. Columns and jsonb share them.</summary>
internal static class PostgresLimits
{
    private const string InnerNul =
        "it has a NUL inside its text, which PostgreSQL cannot store; "
        + "end the text there with 'type: strz', or read it as bytes";

    private const string OutsideCalendar =
        "it is outside PostgreSQL's years, 4713 BC to 294276 AD; check -unit and -epoch, or name the value in -null";

    private const string BadJsonString =
        "its JSON has \\u0000 or a lone surrogate, which jsonb cannot hold; store it as text";

    public static string Explain(ValueLimit limit) =>
        limit switch
        {
            ValueLimit.Int16 => "it is outside the range of smallint",
            ValueLimit.Int32 => "it is outside the range of integer",
            ValueLimit.Int64 => "it is outside the range of bigint",
            ValueLimit.Calendar => OutsideCalendar,
            ValueLimit.JsonString => BadJsonString,
            ValueLimit.JsonNumber => "its JSON has a number beyond PostgreSQL's range",
            _ => throw new ArgumentOutOfRangeException(nameof(limit)),
        };

    /// <summary>Appends text as UTF-8. Text that cannot be stored is never altered: this returns the reason.</summary>
    public static string? AppendText(ReadOnlySpan<byte> text, TextEncoding encoding, ByteBuffer buffer)
    {
        var start = buffer.Length;
        if (!encoding.TryAppendUtf8(text, buffer))
        {
            return encoding.InvalidReason;
        }

        return buffer.Span[start..].Contains((byte)0) ? InnerNul : null;
    }
}
