using System.Buffers;
using Ingest.Formats.Inputs;
using Ingest.Parsers.Inputs;
using Ingest.Sinks.Rows;

namespace Ingest.Sources.Files.Loading;

/// <summary>Finds where the zeros at the end of a preallocated file start.</summary>
internal static class WrittenPart
{
    private const int ScanBytes = 256 << 10;

    /// <summary>Whether zeros at the end can be left out. A layout that needs the complete input reads them.</summary>
    public static bool Suits(TablePlan plan, Input input) => input.IsPlainFile && !plan.Read.NeedsCompleteInput;

    /// <summary>The offset after the last byte that is not zero.</summary>
    public static long FindEnd(IInputBytes input)
    {
        var buffer = ArrayPool<byte>.Shared.Rent(ScanBytes);
        var end = input.Length;
        for (var step = 16; end > 0; step = Math.Min(step * 16, ScanBytes))
        {
            var start = Math.Max(0, end - step);
            var last = buffer
                .AsSpan(0, input.Read(start, buffer.AsSpan(0, (int)(end - start))))
                .LastIndexOfAnyExcept((byte)0);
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
