using Ingest.Output;
using Ingest.Parsers.Inspecting;
using Ingest.Parsers.Interpreting;
using Ingest.Parsers.Model;

namespace Ingest.Commands.Inspect;

/// <summary>
/// A dump in which each field starts a line and is named at its end, so that it reads without colour too.
/// </summary>
internal sealed class HexView(ValueText values, TextWriter output, Ink ink) : ITreeView
{
    private const int LineBytes = 8;
    private const int MaxFieldBytes = 128;

    /// <summary>How far the sequence of each open node has been shown. An array shares the entry of its node.</summary>
    private readonly Stack<Progress> _open = [];
    private long _fieldCount;

    public bool RepeatsNodes => false;

    public void Open(TreeEntry entry)
    {
        if (entry.Value is not Node node)
        {
            _open.Push(
                entry.Place?.Field.IsInstance == true || _open.Count == 0 ? new Progress(null, 0) : _open.Peek()
            );
            return;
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
        var isSpeltOut =
            entry is { Value: BytesValue bytes, Range: { } read }
            && bytes.Bytes.Length == read.End - read.Start
            && entry.Place?.Field.Reading is BytesReading { Window.Process: null };
        var label = isSpeltOut ? $"{entry.Place}" : $"{entry.Place} = {values.Of(entry)}";
        if (entry.Range is { } range)
        {
            Write(range, label);
            Advance(entry, range);
        }
        else if (entry.Value is not null)
        {
            output.WriteLine(Line("", "", "") + ink.Dim(label));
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

    private static string Line(string offset, string hex, string characters) =>
        $"{offset, -8}  {hex, -((3 * LineBytes) - 1)}  {characters, -LineBytes}  ";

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
        var bytes = range.Source.Read(range.Start, (int)Math.Min(range.End - range.Start, MaxFieldBytes)).Span;
        var mark = ValueText.OffsetMark(range);
        for (var at = 0; at == 0 || at < bytes.Length; at += LineBytes)
        {
            var part = bytes[at..Math.Min(bytes.Length, at + LineBytes)];
            var offset = mark + (range.Start + at).ToString(mark == "" ? "x8" : "x7");
            var rest = (
                Line(offset, ValueText.Hex(part), ValueText.Characters(part))[offset.Length..] + (at == 0 ? label : "")
            ).TrimEnd();
            output.WriteLine(ink.Dim(offset) + (isField ? ink.Nth(colour, rest) : ink.Dim(rest)));
        }

        if (range.End - range.Start > MaxFieldBytes)
        {
            output.WriteLine(
                ink.Dim(
                    Line("", $"… {Quantity.Count(range.End - range.Start - MaxFieldBytes, "more byte")}", "").TrimEnd()
                )
            );
        }
    }

    private sealed class Progress(ByteSource? source, long offset)
    {
        public ByteSource? Source { get; } = source;

        public long Offset { get; set; } = offset;
    }
}
