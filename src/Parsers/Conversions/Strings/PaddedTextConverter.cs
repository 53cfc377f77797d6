using Ingest.Parsers.Conversions.Values;
using Ingest.Parsers.Model;
using Ingest.Parsers.Text;

namespace Ingest.Parsers.Conversions.Strings;

/// <summary><c>-as: padded</c>: text without the blanks and NULs that end it, in whatever order they come.</summary>
internal sealed class PaddedTextConverter(TextEncoding encoding) : ValueConverter(LogicalType.Text)
{
    private readonly byte[] _blank = encoding.Blank();

    public static ValueConverter Create(RawType raw, Conversion keys) => new PaddedTextConverter(raw.EncodingOrUtf8);

    public override string? ConvertBytes(ReadOnlySpan<byte> raw, ValueOutput output) =>
        output.WriteText(Trim(raw), encoding);

    private ReadOnlySpan<byte> Trim(ReadOnlySpan<byte> text)
    {
        if (_blank is [var blank])
        {
            var endsInText = text is [.., var last] && last != blank && last != 0;
            return endsInText ? text : text[..(text.LastIndexOfAnyExcept(blank, (byte)0) + 1)];
        }

        text = encoding.TrimPadding(text);
        while (text.EndsWith(_blank))
        {
            text = encoding.TrimPadding(text[..^_blank.Length]);
        }

        return text;
    }
}
