namespace Ingest.Parsers.Model;

/// <summary>One way in which the files of a format start: an item of <c>-known-by</c>.</summary>
/// <param name="Bytes">Null stands for any byte.</param>
internal sealed record FileMark(IReadOnlyList<byte?> Bytes)
{
    public const int MaxBytes = 256;

    public bool Starts(ReadOnlySpan<byte> content) => content.Length >= Bytes.Count && AgreesWith(content);

    /// <summary>Whether content has the mark as far as it goes, so that more bytes may complete it.</summary>
    public bool AgreesWith(ReadOnlySpan<byte> content)
    {
        for (var index = 0; index < Math.Min(content.Length, Bytes.Count); index++)
        {
            if (Bytes[index] is { } expected && content[index] != expected)
            {
                return false;
            }
        }

        return true;
    }
}
