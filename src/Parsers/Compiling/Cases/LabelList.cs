using Ingest.Parsers.Compiling.Runtimes;

namespace Ingest.Parsers.Compiling.Cases;

/// <summary>Numbers the cases of a switch on text or bytes that are too long to be their own keys.</summary>
internal sealed class LabelList(IEnumerable<byte[]> labels)
{
    private static readonly Comparer<byte[]> ByContent = Comparer<byte[]>.Create(
        (left, right) => left.AsSpan().SequenceCompareTo(right)
    );

    private readonly byte[][] _sorted = [.. labels.Order(ByContent)];

    /// <summary>For compiled code.</summary>
    public static long KeyAt(LabelList list, long address, long length) =>
        list.KeyOf(ByteRuntime.Span(address, length));

    /// <returns>A negative number for bytes that no case has.</returns>
    public long KeyOf(ReadOnlySpan<byte> bytes)
    {
        var low = 0;
        var high = _sorted.Length - 1;
        while (low <= high)
        {
            var middle = (low + high) / 2;
            var order = bytes.SequenceCompareTo(_sorted[middle]);
            if (order == 0)
            {
                return middle;
            }

            if (order < 0)
            {
                high = middle - 1;
            }
            else
            {
                low = middle + 1;
            }
        }

        return ByteRuntime.NoKey;
    }
}
