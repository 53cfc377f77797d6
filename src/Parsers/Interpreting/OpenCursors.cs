namespace Ingest.Parsers.Interpreting;

/// <summary>
/// The second cursors that are reading streams now, oldest first. While an instance is read, <c>_io.pos</c> is where
/// its cursor stands.
/// </summary>
internal sealed class OpenCursors
{
    private readonly List<ByteStream> _cursors = [];

    public int Count => _cursors.Count;

    public void Add(ByteStream cursor) => _cursors.Add(cursor);

    public void KeepFirst(int count) => _cursors.RemoveRange(count, _cursors.Count - count);

    /// <summary>The newest cursor on a stream, or else the stream itself.</summary>
    public ByteStream On(ByteStream stream)
    {
        for (var index = _cursors.Count - 1; index >= 0; index--)
        {
            if (_cursors[index].Original == stream.Original)
            {
                return _cursors[index];
            }
        }

        return stream;
    }

    /// <summary>Copies of all the streams that a node's expressions can reach, as they stand now.</summary>
    public ByteStream[] CopyAround(Node node)
    {
        List<ByteStream> streams = [];
        for (var outer = node; outer is not null; outer = outer.Holder?.Node)
        {
            streams.Add(outer.Stream);
        }

        var newest = streams.Concat(_cursors).Select(On).Distinct();
        return [.. newest.Select(cursor => cursor.Fork(cursor.Mark))];
    }
}
