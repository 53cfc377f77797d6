using Ingest.Parsers.Inputs;
using Ingest.Parsers.Interpreting;
using Ingest.Parsers.Records;

namespace Ingest.Commands.Inspect;

/// <summary>The bytes around a reject's failing field, with carets under the field's own.</summary>
internal static class FailureDump
{
    private const int LineBytes = 16;
    private const int LinesBefore = 2;
    private const int LineCount = 5;
    private const int OffsetColumns = 8;
    private const int HexColumns = (3 * LineBytes) - 1;

    public static List<string> Lines(Reject reject, IInputBytes input)
    {
        // Bytes from inside a block may not be the input's own, so they are shown by themselves.
        if (reject.Key.Position is not null)
        {
            return Lines(reject with { Key = default }, new MemoryInput(reject.Data));
        }

        var fieldStart = reject.Key.Offset + (reject.FieldOffset ?? 0);
        var start = Math.Max(0, (fieldStart / LineBytes) - LinesBefore) * LineBytes;
        var buffer = new byte[LineCount * LineBytes];
        var end = start + input.Read(start, buffer);

        // A field that was cut short has taken nothing yet, but all that is left is its own.
        var fieldBytes = reject.Kind == RejectKind.Truncated ? end - fieldStart : reject.FieldBytes ?? 0;
        var fieldEnd = fieldStart + Math.Max(1, fieldBytes);

        // A field that would start right at the end of the input still gets a line to point at.
        var shownEnd = fieldStart == end ? end + 1 : end;
        List<string> lines = [];
        for (var offset = start; offset < shownEnd; offset += LineBytes)
        {
            var bytes = buffer.AsSpan((int)(offset - start), (int)Math.Min(LineBytes, end - offset));
            var hex = Wording.HexPairs(bytes).PadRight(HexColumns);
            lines.Add($"{offset:x8}  {hex}  {ValueText.Characters(bytes)}".TrimEnd());

            var from = (int)Math.Clamp(fieldStart - offset, 0, LineBytes);
            var to = (int)Math.Clamp(fieldEnd - offset, 0, LineBytes);
            if (from < to)
            {
                var indent = new string(' ', OffsetColumns + 2 + (3 * from));
                lines.Add(indent + string.Join(' ', Enumerable.Repeat("^^", to - from)));
            }
        }

        return lines;
    }
}
