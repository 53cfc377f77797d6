using Ingest.Parsers.Inputs;
using Ingest.Sources.Files.Hashing;

namespace Ingest.Sources.Files.Reading;

/// <summary>The bytes of a file before its first record.</summary>
/// <param name="Bytes">Null if the header is too long to store.</param>
internal readonly record struct FileHeader(long Length, byte[]? Bytes, Guid Hash)
{
    private const int MaxStoredBytes = 1 << 20;

    public static FileHeader Read(IInputBytes input, long length)
    {
        var hasher = new ContentHasher();
        if (length > MaxStoredBytes)
        {
            hasher.ReadUpTo(length, input, recordsStart: 0);
            return new FileHeader(length, Bytes: null, hasher.Hash);
        }

        var bytes = new byte[length];
        hasher.Append(bytes.AsSpan(0, input.Read(offset: 0, bytes)));
        return new FileHeader(length, bytes, hasher.Hash);
    }
}
