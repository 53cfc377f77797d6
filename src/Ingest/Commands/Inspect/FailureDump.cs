using System.Text;
using Ingest.Parsers.Inputs;
using Ingest.Parsers.Interpreting;

namespace Ingest.Commands.Inspect;

/// <summary>The bytes around a data error, with carets under those of the field that failed.</summary>
internal static class FailureDump
{
    private const int LineBytes = 16;
    private const int LinesBefore = 2;
    private const int LineCount = 5;

    public static string Of(DataException failure, IInputBytes input)
    {
        var start = Math.Max(0, (failure.Offset / LineBytes) - LinesBefore) * LineBytes;
        var buffer = new byte[LineCount * LineBytes];
        var count = input.Read(start, buffer);

        // A field that was cut short has taken nothing yet, but all that is left is its own.
        var markedEnd = failure.NeededEnd is null
            ? failure.Offset + Math.Max(1, failure.ByteCount)
            : Math.Max(failure.Offset + 1, start + count);
        var dump = new StringBuilder();
        for (var at = 0; at < count || (at == count && start + at == failure.Offset); at += LineBytes)
        {
            var line = buffer.AsSpan(at, Math.Min(LineBytes, count - at));
            dump.Append(
                $"\n{start + at:x8}  {ValueText.Hex(line), -((3 * LineBytes) - 1)}  {ValueText.Characters(line)}".TrimEnd()
            );
            var offsets = Enumerable.Range(at, LineBytes).Select(index => start + index);
            var carets = string.Join(
                    ' ',
                    offsets.Select(offset => offset >= failure.Offset && offset < markedEnd ? "^^" : "  ")
                )
                .TrimEnd();
            dump.Append(carets == "" ? "" : $"\n{"", 8}  {carets}");
        }

        return dump.ToString();
    }
}
