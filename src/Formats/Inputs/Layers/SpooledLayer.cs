namespace Ingest.Formats.Inputs.Layers;

/// <summary>
/// Gives random access to a forward reader by keeping all that it has given so far in a private temporary file.
/// </summary>
internal sealed class SpooledLayer(IForwardReader reader) : IInputLayer
{
    private readonly Lock _lock = new();
    private FileStream? _spool;
    private long _spooledBytes;
    private bool _hasEnded;
    private IOException? _failure;

    public InputProblem? Problem => reader.Problem;

    public long Length => SpoolTo(long.MaxValue);

    public int Read(long offset, Span<byte> destination)
    {
        // The minimum keeps the sum from overflowing.
        var end = Math.Min(offset, long.MaxValue - destination.Length) + destination.Length;
        var wanted = (int)Math.Clamp(SpoolTo(end) - offset, 0, destination.Length);
        if (wanted > 0)
        {
            lock (_lock)
            {
                _spool!.Position = offset;
                _spool.ReadExactly(destination[..wanted]);
            }
        }

        return wanted;
    }

    /// <summary>Does not wait for the lock, as another thread may hold it for as long as a pipe stays silent.</summary>
    public void Dispose()
    {
        _spool?.Dispose();
        if (_lock.TryEnter())
        {
            _hasEnded = true;
            reader.Dispose();
            _lock.Exit();
        }
    }

    private long SpoolTo(long end)
    {
        lock (_lock)
        {
            while (_spooledBytes < end && !_hasEnded)
            {
                // A piece that could not be kept is gone, so going on would leave a hole in the content.
                if (_failure is not null)
                {
                    throw _failure;
                }

                var piece = reader.Next();
                _hasEnded = piece.IsEmpty;
                if (!_hasEnded)
                {
                    Append(piece);
                }
            }

            return _spooledBytes;
        }
    }

    private void Append(ReadOnlySpan<byte> piece)
    {
        try
        {
            SpoolFile.Write(ref _spool, _spooledBytes, piece);
            _spooledBytes += piece.Length;
        }
        catch (IOException failure)
        {
            _failure = failure;
            throw;
        }
    }
}
