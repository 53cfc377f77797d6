using Ingest.Output;
using Ingest.Parsers.Inspecting;
using Ingest.Parsers.Interpreting;
using Ingest.Parsers.Model;

namespace Ingest.Commands.Inspect;

/// <summary>
/// A dump in which each field starts a line and is named at its end, so that it reads without colour too.
/// </summary>
internal sealed class HexView(ValueText values, TextWriter output, Ink ink) : IViewForPeople
{
    private const int LineBytes = 8;
    private const int MaxFieldBytes = 128;
    private const int OffsetColumns = 8;
    private const int HexColumns = (3 * LineBytes) - 1;

    private static readonly string NoOffset = new(' ', OffsetColumns);

    /// <summary>What stands before the label of a line that has no bytes.</summary>
    private static readonly string Blank = NoOffset + Columns(hex: "", characters: "");

    /// <summary>How far the sequence of each open node has been shown. An array shares the entry of its node.</summary>
    private readonly Stack<Progress> _open = [];
    private long _fieldCount;

    public bool RepeatsNodes => false;

    public void Open(TreeEntry entry)
    {
        if (entry.Value is not Node node)
        {
            var continuesNode = _open.Count > 0 && entry.Place?.Field.IsInstance != true;
            _open.Push(continuesNode ? _open.Peek() : new Progress(source: null, offset: 0));
            return;
        }

        if (entry.IsDamaged)
        {
            output.WriteLine(Blank + ink.Bold($"{entry.Place} (damaged)"));
        }

        if (entry.Range is { } packed && packed.Source != node.Stream.Source)
        {
            Write(packed, $"{entry.Place}, before processing");
            Advance(entry, packed);
        }

        _open.Push(new Progress(node.Stream.Source, node.Start));
    }

    public void Leaf(TreeEntry entry)
    {
        var label = IsSpeltOut(entry) ? $"{entry.Place}" : $"{entry.Place} = {values.Of(entry)}";
        if (entry.Range is { } range)
        {
            Write(range, label);
            Advance(entry, range);
        }
        else if (entry.Value is not null)
        {
            output.WriteLine(Blank + ink.Dim(label));
        }
    }

    public void Close(TreeEntry entry, bool isWhole)
    {
        var inner = _open.Pop();
        if (entry is not { Value: Node node, Range: { } range } || !isWhole)
        {
            return;
        }

        // The rest of a sized type, which its sequence did not read.
        var end = range.Source == inner.Source ? range.End : node.Stream.End ?? inner.Offset;
        if (inner.Offset < end)
        {
            Write(new ByteRange(node.Stream.Source, inner.Offset, end), $"rest of {entry.Place}", isField: false);
        }

        Advance(entry, range);
    }

    public void Flush() => output.Flush();

    /// <summary>Whether the dump of a field's bytes is its value too.</summary>
    private static bool IsSpeltOut(TreeEntry entry)
    {
        var isRaw = entry.Place?.Field.Reading is BytesReading { Window.Process: null };
        return isRaw && entry.Value is BytesValue value && value.Bytes.Length == entry.Range?.Length;
    }

    /// <summary>The columns between a line's offset and its label.</summary>
    private static string Columns(string hex, string characters) => $"  {hex, -HexColumns}  {characters, -LineBytes}  ";

    private void Advance(TreeEntry entry, ByteRange range)
    {
        if (entry.Place?.Field.IsInstance == false && _open.TryPeek(out var holder) && holder.Source == range.Source)
        {
            holder.Offset = Math.Max(holder.Offset, range.End);
        }
    }

    private void Write(ByteRange range, string label, bool isField = true)
    {
        var colour = isField ? _fieldCount++ : 0;
        var bytes = range.Source.Read(range.Start, (int)Math.Min(range.Length, MaxFieldBytes)).Span;
        var mark = ValueText.OffsetMark(range);
        for (var at = 0; at == 0 || at < bytes.Length; at += LineBytes)
        {
            var part = bytes[at..Math.Min(bytes.Length, at + LineBytes)];
            var offset = mark + (range.Start + at).ToString("x").PadLeft(OffsetColumns - mark.Length, '0');
            var dump = Columns(Wording.HexPairs(part), ValueText.Characters(part));
            var rest = (at == 0 ? dump + label : dump).TrimEnd();
            output.WriteLine(ink.Dim(offset) + (isField ? ink.Nth(colour, rest) : ink.Dim(rest)));
        }

        if (range.Length > MaxFieldBytes)
        {
            var more = Quantity.Count(range.Length - MaxFieldBytes, "more byte");
            output.WriteLine(ink.Dim($"{NoOffset}  … {more}"));
        }
    }

    private sealed class Progress(ByteSource? source, long offset)
    {
        public ByteSource? Source { get; } = source;

        public long Offset { get; set; } = offset;
    }
}
