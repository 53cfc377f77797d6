using System.Buffers;

namespace Ingest.Formats.Inputs.Layers;

/// <summary>
/// Serves positional reads from a forward reader in constant memory. It keeps the start, which holds the header, and
/// the latest bytes; a read of anything between them starts the reader again.
/// </summary>
internal sealed class StreamedLayer(Func<IForwardReader> start) : IInputLayer
{
    public const int HeadBytes = 2 << 20;
    public const int RecentBytes = 4 << 20;

    /// <summary>
    /// Measuring, identifying and loading an input take one pass each. After more restarts than this, the content goes
    /// to a temporary file, so that the time stays linear.
    /// </summary>
    public const int MaxRestarts = 4;

    private readonly Lock _lock = new();
    private readonly byte[] _head = ArrayPool<byte>.Shared.Rent(HeadBytes);

    /// <summary>A ring: the byte at an offset is at that offset modulo <see cref="RecentBytes"/>.</summary>
    private readonly byte[] _recent = ArrayPool<byte>.Shared.Rent(RecentBytes);

    private IForwardReader _reader = start();
    private SpooledLayer? _spooled;
    private InputProblem? _problem;
    private int _headLength;
    private int _restartCount;
    private long _position;
    private long? _length;
    private bool _isDisposed;

    public InputProblem? Problem => _problem ?? _spooled?.Problem;

    public long Length
    {
        get
        {
            lock (_lock)
            {
                ObjectDisposedException.ThrowIf(_isDisposed, this);
                while (_length is null && _spooled is null)
                {
                    ReadNextPiece();
                }

                return _length ?? _spooled!.Length;
            }
        }
    }

    public int Read(long offset, Span<byte> destination)
    {
        lock (_lock)
        {
            ObjectDisposedException.ThrowIf(_isDisposed, this);
            var filled = 0;
            while (filled < destination.Length && offset + filled < (_length ?? long.MaxValue))
            {
                if (_spooled is not null)
                {
                    return filled + _spooled.Read(offset + filled, destination[filled..]);
                }

                var kept = KeptAt(offset + filled);
                if (!kept.IsEmpty)
                {
                    var count = Math.Min(kept.Length, destination.Length - filled);
                    kept[..count].CopyTo(destination[filled..]);
                    filled += count;
                }
                else if (offset + filled < _position)
                {
                    Restart();
                }
                else
                {
                    ReadNextPiece();
                }
            }

            return filled;
        }
    }

    public void Dispose()
    {
        // A thread that waits on a silent pipe keeps the lock, and with it the buffers.
        if (!_lock.TryEnter())
        {
            return;
        }

        if (!_isDisposed)
        {
            _isDisposed = true;
            var readerOrItsOwner = _spooled ?? (IDisposable)_reader;
            readerOrItsOwner.Dispose();
            ArrayPool<byte>.Shared.Return(_head);
            ArrayPool<byte>.Shared.Return(_recent);
        }

        _lock.Exit();
    }

    private ReadOnlySpan<byte> KeptAt(long offset)
    {
        if (offset < _headLength)
        {
            return _head.AsSpan((int)offset.._headLength);
        }

        if (offset >= _position || offset < _position - RecentBytes)
        {
            return [];
        }

        var index = (int)(offset % RecentBytes);
        return _recent.AsSpan(index, (int)Math.Min(RecentBytes - index, _position - offset));
    }

    private void ReadNextPiece()
    {
        var piece = _reader.Next();
        if (piece.IsEmpty)
        {
            _length = _position;
            _problem = _reader.Problem;
            return;
        }

        if (_position < HeadBytes)
        {
            var headPart = piece[..Math.Min(piece.Length, HeadBytes - (int)_position)];
            headPart.CopyTo(_head.AsSpan((int)_position));
            _headLength = Math.Max(_headLength, (int)_position + headPart.Length);
        }

        var index = (int)(_position % RecentBytes);
        var beforeWrap = Math.Min(piece.Length, RecentBytes - index);
        piece[..beforeWrap].CopyTo(_recent.AsSpan(index));
        piece[beforeWrap..].CopyTo(_recent);
        _position += piece.Length;
    }

    private void Restart()
    {
        _reader.Dispose();
        _reader = start();
        _position = 0;
        _restartCount++;
        if (_restartCount > MaxRestarts)
        {
            _spooled = new SpooledLayer(_reader);
        }
    }
}
