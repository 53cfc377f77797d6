namespace Ingest.Formats.Inputs.Text.Hex;

/// <summary>Removes comments between /* and */, which may run over several lines.</summary>
internal sealed class BlockComments
{
    public bool IsOpen { get; private set; }

    /// <summary>Overwrites them with spaces, so that the rest of the line keeps its columns.</summary>
    public void Blank(Span<char> line)
    {
        while (true)
        {
            var start = IsOpen ? 0 : line.IndexOf("/*");
            if (start < 0 || OpensStringOrLineComment(line[..start]))
            {
                return;
            }

            var close = line[start..].IndexOf("*/");
            IsOpen = close < 0;
            if (IsOpen)
            {
                line[start..].Fill(' ');
                return;
            }

            line.Slice(start, close + "*/".Length).Fill(' ');
            line = line[(start + close)..];
        }
    }

    private static bool OpensStringOrLineComment(ReadOnlySpan<char> text) =>
        text.ContainsAny('\'', '"', '#') || text.IndexOf("//") >= 0;
}
