using System.Buffers;
using System.Buffers.Binary;
using System.IO.Hashing;
using System.Numerics;
using Ingest.Parsers.Inputs;

namespace Ingest.Sources.Files.Hashing;

/// <summary>
/// Hashes a record area as it is read. Each block's hash starts the next block, so that 16 bytes are enough to go on
/// later. This is a stored format: see docs/internals/guarantees.md.
/// </summary>
internal sealed class ContentHasher
{
    public const int BlockBytes = 64 << 10;
    public const int MarksPerDoubling = 8;

    private readonly XxHash128 _block = new();
    private readonly ArrayBufferWriter<byte> _marks = new();
    private Guid _chain;
    private Guid _previousChain;
    private long _nextMark = MarksPerDoubling;

    public ContentHasher() => StartBlock(Guid.Empty);

    public long Length { get; private set; }

    public ReadOnlySpan<byte> Marks => _marks.WrittenSpan;

    public Guid Hash
    {
        get
        {
            Span<byte> hash = stackalloc byte[ContentDigest.HashBytes];
            _block.GetCurrentHash(hash);
            return new Guid(hash);
        }
    }

    public static Guid HashOf(ReadOnlySpan<byte> bytes)
    {
        Span<byte> hash = stackalloc byte[ContentDigest.HashBytes];
        XxHash128.Hash(bytes, hash);
        return new Guid(hash);
    }

    /// <summary>
    /// Goes on from a digest by reading only its last block or two again. Null if the input has other bytes there.
    /// </summary>
    public static ContentHasher? Resume(ContentDigest digest, IInputBytes input, long recordsStart)
    {
        var hasher = new ContentHasher { Length = Math.Max(0, digest.Length / BlockBytes - 1) * BlockBytes };
        hasher.StartBlock(digest.Chain);
        var marks = digest.Marks.Span;
        while (hasher._nextMark <= hasher.Length)
        {
            hasher.AddMark(marks[..ContentDigest.MarkBytes]);
            marks = marks[ContentDigest.MarkBytes..];
        }

        var isLongEnough = hasher.ReadUpTo(digest.Length, input, recordsStart);
        return isLongEnough && hasher.Hash == digest.Hash ? hasher : null;
    }

    /// <summary>Marks are only ever added, so the digest may share their memory.</summary>
    public ContentDigest ToDigest() => new(Length, Hash, _previousChain, _marks.WrittenMemory);

    /// <summary>
    /// Reads and hashes the input until <see cref="Length"/> is <paramref name="length"/>. False if it ends before.
    /// </summary>
    public bool ReadUpTo(long length, IInputBytes input, long recordsStart)
    {
        var buffer = ArrayPool<byte>.Shared.Rent(BlockBytes);
        try
        {
            while (Length < length)
            {
                var wanted = (int)Math.Min(BlockBytes, length - Length);
                var count = input.Read(recordsStart + Length, buffer.AsSpan(0, wanted));
                Append(buffer.AsSpan(0, count));
                if (count < wanted)
                {
                    return false;
                }
            }

            return true;
        }
        finally
        {
            ArrayPool<byte>.Shared.Return(buffer);
        }
    }

    public void Append(ReadOnlySpan<byte> bytes)
    {
        Span<byte> mark = stackalloc byte[ContentDigest.MarkBytes];
        while (!bytes.IsEmpty)
        {
            var bytesToNextStop = Math.Min(_nextMark - Length, BlockBytes - Length % BlockBytes);
            var count = (int)Math.Min(bytes.Length, bytesToNextStop);
            _block.Append(bytes[..count]);
            bytes = bytes[count..];
            Length += count;
            if (Length % BlockBytes == 0)
            {
                StartBlock(Hash);
            }

            if (Length == _nextMark)
            {
                BinaryPrimitives.WriteUInt32BigEndian(mark, (uint)_block.GetCurrentHashAsUInt128());
                AddMark(mark);
            }
        }
    }

    private void StartBlock(Guid chain)
    {
        _previousChain = _chain;
        _chain = chain;
        Span<byte> bytes = stackalloc byte[ContentDigest.HashBytes];
        chain.TryWriteBytes(bytes);
        _block.Reset();
        _block.Append(bytes);
    }

    private void AddMark(ReadOnlySpan<byte> mark)
    {
        _marks.Write(mark);
        _nextMark += (1L << BitOperations.Log2((ulong)_nextMark)) / MarksPerDoubling;
    }
}
