using Ingest.Formats.Inputs.Layers;

namespace Ingest.Formats.Inputs.Archives;

/// <summary>
/// Hands a gzip member's data to the inflater in portions that let <see cref="GzipReader"/> find where it ends.
/// </summary>
internal sealed class DeflateFeed(InputCursor cursor) : Stream
{
    /// <summary>
    /// Until this is set, bytes are handed over one at a time. An empty member's trailer is all zeros, so it could
    /// be found too early in a longer portion.
    /// </summary>
    public bool HasGivenContent { get; set; }

    /// <summary>The inflater asked for more than there is.</summary>
    public bool HasRunOut { get; private set; }

    public int LastPortionBytes { get; private set; }

    public override bool CanRead => true;

    public override bool CanSeek => false;

    public override bool CanWrite => false;

    public override long Length => throw new NotSupportedException();

    public override long Position
    {
        get => throw new NotSupportedException();
        set => throw new NotSupportedException();
    }

    public override int Read(Span<byte> buffer)
    {
        // The archive's last bytes also go one at a time, which tells a cut trailer from a wrong one.
        var available = cursor.Peek(GzipReader.TrailerBytes + 1).Length;
        var portionBytes = HasGivenContent ? Math.Clamp(available - GzipReader.TrailerBytes, 1, buffer.Length) : 1;
        var portion = cursor.Take(portionBytes);
        portion.CopyTo(buffer);
        HasRunOut = portion.IsEmpty;
        LastPortionBytes = portion.Length;
        return portion.Length;
    }

    public override int Read(byte[] buffer, int offset, int count) => Read(buffer.AsSpan(offset, count));

    public override void Flush() { }

    public override long Seek(long offset, SeekOrigin origin) => throw new NotSupportedException();

    public override void SetLength(long value) => throw new NotSupportedException();

    public override void Write(byte[] buffer, int offset, int count) => throw new NotSupportedException();
}
