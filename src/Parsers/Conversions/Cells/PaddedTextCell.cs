using Ingest.Parsers.Buffers;
using Ingest.Parsers.Text;

namespace Ingest.Parsers.Conversions.Cells;

/// <summary><c>-as: padded</c>: text without the blanks and NULs that end it, in whatever order they come.</summary>
internal sealed class PaddedTextCell(TextEncoding encoding) : CellWriter(ColumnType.Text)
{
    private readonly TextCell _text = new(encoding);
    private readonly byte[] _blank = encoding.Blank();

    public override string? WriteBytes(ByteBuffer row, ReadOnlySpan<byte> value) => _text.WriteBytes(row, Trim(value));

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
