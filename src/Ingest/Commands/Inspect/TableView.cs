using Ingest.Output;
using Ingest.Parsers.Inspecting;
using Ingest.Parsers.Interpreting;
using Ingest.Parsers.Model;

namespace Ingest.Commands.Inspect;

/// <summary>
/// One row for each field, indented as the types nest. Rows are held back a page at a time, to align them.
/// </summary>
internal sealed class TableView(ValueText values, TextWriter output, Ink ink) : ITreeView
{
    private const int PageRows = 500;
    private const int MaxInlineItems = 16;
    private const int MaxNameColumns = 48;

    private static readonly Row Titles = new("offset", "size", "field", "value");

    private readonly List<Row> _page = [];
    private (int Offset, int Size, int Name) _widths = (Titles.Offset.Length, Titles.Size.Length, Titles.Name.Length);
    private bool _hasTitles;
    private int _depth;

    /// <summary>The first items of an open array of scalars, which takes one row.</summary>
    private List<string>? _inlineItems;

    public bool RepeatsNodes => false;

    public void Open(TreeEntry entry)
    {
        if (
            entry.Value is ArrayValue { Items: var items }
            && entry.Place is not null
            && items.Count > 0
            && items.All(IsShortScalar)
        )
        {
            _inlineItems = [];
        }
        else if (entry.Place is not null)
        {
            Add(
                entry,
                entry.Value is Node node ? ink.Dim(node.Type.Name)
                    : entry is { Value: ArrayValue { Items: [] }, Range: not null } ? "[]"
                    : ""
            );
        }

        _depth++;
    }

    public void Leaf(TreeEntry entry)
    {
        if (_inlineItems is null)
        {
            Add(entry, values.Of(entry));
        }
        else if (_inlineItems.Count < MaxInlineItems)
        {
            _inlineItems.Add(values.Of(entry));
        }
    }

    public void Close(TreeEntry entry, bool isWhole)
    {
        _depth--;
        if (_inlineItems is { } shown)
        {
            var count = ((ArrayValue)entry.Value!).Items.Count;
            Add(
                entry,
                $"[{string.Join(", ", shown)}{(count > shown.Count ? $", … {Quantity.Count(count, "item")}" : "")}]"
            );
            _inlineItems = null;
        }

        if (_depth == 0)
        {
            WritePage();
        }
    }

    private static bool IsShortScalar(Value? item) =>
        item is IntegerValue or FloatValue or BooleanValue or Node { Type.Intrinsic: not Intrinsic.None };

    private void Add(TreeEntry entry, string value)
    {
        var place = entry.Place!.Value;
        var name =
            new string(' ', 2 * (_depth - 1)) + (entry.IsItem ? $"[{place.Index}]" : place.Field.Id ?? "(unnamed)");
        var size =
            place.Field.Reading is BitsReading bits && entry.Value is not ArrayValue
                ? $"{bits.Bits}b"
                : $"{entry.Range?.End - entry.Range?.Start}";
        _page.Add(
            entry.Range is { } range
                ? new Row($"{ValueText.OffsetMark(range)}{range.Start}", size, name, value)
                : new Row("", "", name, value)
        );
        if (_page.Count == PageRows)
        {
            WritePage();
        }
    }

    private void WritePage()
    {
        foreach (var row in _page)
        {
            _widths = (
                Math.Max(_widths.Offset, row.Offset.Length),
                Math.Max(_widths.Size, row.Size.Length),
                Math.Clamp(row.Name.Length, _widths.Name, MaxNameColumns)
            );
        }

        if (!_hasTitles && _page.Count > 0)
        {
            output.WriteLine(ink.Bold(Align(Titles)));
            _hasTitles = true;
        }

        _page.ForEach(row => output.WriteLine(Align(row)));
        _page.Clear();
    }

    private string Align(Row row) =>
        $"{row.Offset.PadLeft(_widths.Offset)}  {row.Size.PadLeft(_widths.Size)}  {row.Name.PadRight(_widths.Name)}  {row.Value}".TrimEnd();

    private readonly record struct Row(string Offset, string Size, string Name, string Value);
}
