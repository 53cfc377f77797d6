using System.Buffers;
using Ingest.Formats.Inputs;
using Ingest.Parsers.Planning;

namespace Ingest.Sources.Files.Reading;

/// <summary>Finds the zeros at the end of a file, which may be room that its writer has not filled yet.</summary>
internal static class EndingZeros
{
    /// <summary>Fewer zeros than this are too common in real records to mean anything.</summary>
    public const int SuspiciousBytes = 512;

    private const int MaxScanBytes = 256 << 10;

    /// <summary>Whether such zeros can be left out. A layout that needs the complete input reads them.</summary>
    public static bool CanBeLeftOut(ReadPlan plan, Input input) => input.IsPlainFile && !plan.NeedsCompleteInput;

    /// <summary>Where they start; null if they cannot be left out, or are too few to count.</summary>
    /// <param name="isPreallocated">The user says that they are unwritten room, so even one counts.</param>
    public static long? FindStart(ReadPlan plan, Input input, bool isPreallocated)
    {
        var minBytes = isPreallocated ? 1 : SuspiciousBytes;
        if (!CanBeLeftOut(plan, input) || input.Length < minBytes)
        {
            return null;
        }

        var start = FindEndOfData(input);
        return input.Length - start >= minBytes ? start : null;
    }

    /// <summary>The offset after the last byte that is not zero.</summary>
    private static long FindEndOfData(Input input)
    {
        var buffer = ArrayPool<byte>.Shared.Rent(MaxScanBytes);
        var end = input.Length;
        for (var step = 16; end > 0; step = Math.Min(step * 16, MaxScanBytes))
        {
            var start = Math.Max(0, end - step);
            var count = input.Read(start, buffer.AsSpan(0, (int)(end - start)));
            var last = buffer.AsSpan(0, count).LastIndexOfAnyExcept((byte)0);
            end = start + last + 1;
            if (last >= 0)
            {
                break;
            }
        }

        ArrayPool<byte>.Shared.Return(buffer);
        return end;
    }
}
