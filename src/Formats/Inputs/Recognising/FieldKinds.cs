using Ingest.Parsers.Analysis;
using Ingest.Parsers.Buffers;
using Ingest.Parsers.Model;
using Ingest.Parsers.Primitives;

namespace Ingest.Formats.Inputs.Recognising;

/// <summary>Tells whether a field expects text or binary data.</summary>
internal static class FieldKinds
{
    public static bool IsText(Field field)
    {
        var isString = field.Reading.Alternatives().Any(reading => reading is TextReading);
        var isConverted = field.Conversion.As == "zoned-decimal" || field.Conversion.Format is not null;
        var isSeparated = field.Reading.SharedWindow()?.Terminator is [(byte)',' or (byte)' ', ..];
        var parts = field.Expressions().SelectMany(LayoutWalk.Parts);
        var decodesCharacters = parts.Any(part => part is DecodeText || IsValueOfDigit(part));
        return isString || isConverted || isSeparated || decodesCharacters || EndsLine(field);
    }

    public static bool EndsLine(Field field)
    {
        var readsToLineBreak = field.Reading.SharedWindow()?.Terminator is [(byte)'\n' or (byte)'\r', ..];
        return readsToLineBreak || field.Contents is [.., (byte)'\n'];
    }

    /// <summary>Text in an encoding such as EBCDIC, whose letters and digits are not those of ASCII.</summary>
    public static bool IsNonAsciiText(Field field)
    {
        if (field.Reading is not TextReading { Encoding: { UnitBytes: 1, ExtendsAscii: false } encoding })
        {
            return false;
        }

        var decoded = new ByteBuffer();
        var hasAsciiLetters = encoding.TryAppendUtf8("0A"u8, decoded) && decoded.Span.SequenceEqual("0A"u8);
        return !hasAsciiLetters;
    }

    public static bool IsBinaryNumber(Field field)
    {
        if (field.Reading is FloatReading || field.Conversion.As == "packed-decimal")
        {
            return true;
        }

        // A number that is compared with constants may be a tag of letters, or a line's ending.
        if (field.Reading is not IntegerReading { Enum: null } integer || field.Validations.Count > 0)
        {
            return false;
        }

        var siblings = field.Owner.Fields;
        var isTag = siblings.Exists(other => other.Reading is SwitchReading { On: Member tag } && tag.Field == field);
        var isSize = siblings.Exists(other => other.Reading.SharedWindow()?.Size is Member size && size.Field == field);
        return isSize || (integer.Bytes > 1 && !isTag);
    }

    /// <summary>Whether it subtracts the code of '0', which turns a digit into its value.</summary>
    private static bool IsValueOfDigit(Expr expr) =>
        expr is Binary { Operator: BinaryOperator.Subtract, Right: IntegerLiteral zero } && zero.Value == '0';
}
