using Ingest.Output;
using Ingest.Parsers.Inspecting;
using Ingest.Parsers.Interpreting;
using Ingest.Parsers.Model;

namespace Ingest.Commands.Inspect;

/// <summary>
/// One row for each field, indented as the types nest. Rows are held back a page at a time, to align them.
/// </summary>
internal sealed class TableView(ValueText values, TextWriter output, Ink ink) : IViewForPeople
{
    private const int PageRows = 500;
    private const int MaxInlineItems = 16;
    private const int MaxNameColumns = 48;

    private static readonly Row Titles = new("offset", "size", "field", "value");

    private readonly List<Row> _page = [];
    private int _offsetColumns = Titles.Offset.Length;
    private int _sizeColumns = Titles.Size.Length;
    private int _nameColumns = Titles.Name.Length;
    private bool _hasTitles;
    private int _depth;

    /// <summary>The first items of an open array of scalars, which takes one row.</summary>
    private List<string>? _inlineItems;

    public bool RepeatsNodes => false;

    public void Open(TreeEntry entry)
    {
        if (entry.Place is not null && FitsOneRow(entry.Value))
        {
            _inlineItems = [];
        }
        else if (entry.Place is not null)
        {
            Add(entry, Caption(entry));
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
            var more = count > shown.Count ? ", … " + Quantity.Count(count, "item") : "";
            Add(entry, "[" + string.Join(", ", shown) + more + "]");
            _inlineItems = null;
        }

        if (_depth == 0)
        {
            Flush();
        }
    }

    public void Flush()
    {
        foreach (var row in _page)
        {
            _offsetColumns = Math.Max(_offsetColumns, row.Offset.Length);
            _sizeColumns = Math.Max(_sizeColumns, row.Size.Length);
            _nameColumns = Math.Clamp(row.Name.Length, _nameColumns, MaxNameColumns);
        }

        if (!_hasTitles && _page.Count > 0)
        {
            output.WriteLine(ink.Bold(Align(Titles)));
            _hasTitles = true;
        }

        _page.ForEach(row => output.WriteLine(Align(row)));
        _page.Clear();
    }

    private static bool FitsOneRow(Value? value) =>
        value is ArrayValue { Items.Count: > 0 } array && array.Items.All(IsShortScalar);

    private static bool IsShortScalar(Value? item) =>
        item is IntegerValue or FloatValue or BooleanValue or Node { Type.Intrinsic: not Intrinsic.None };

    private static string SizeOf(TreeEntry entry, ByteRange range) =>
        entry.Place?.Field.Reading is BitsReading bits && entry.Value is not ArrayValue
            ? $"{bits.Bits}b"
            : $"{range.Length}";

    /// <summary>The value in the row of a node or an array, whose parts have rows of their own.</summary>
    private string Caption(TreeEntry entry) =>
        entry switch
        {
            { Value: Node node, IsDamaged: true } => ink.Dim(node.Type.Name) + ink.Bold(" (damaged)"),
            { Value: Node node } => ink.Dim(node.Type.Name),
            { Value: ArrayValue { Items: [], IsWhole: true }, Range: not null } => "[]",
            _ => "",
        };

    private void Add(TreeEntry entry, string value)
    {
        var place = entry.Place!.Value;
        var label = entry.IsItem ? $"[{place.Index}]" : place.Field.Id ?? "(unnamed)";
        var name = new string(' ', 2 * (_depth - 1)) + label;
        var row = new Row(Offset: "", Size: "", name, value);
        if (entry.Range is { } range)
        {
            row = row with { Offset = ValueText.OffsetMark(range) + range.Start, Size = SizeOf(entry, range) };
        }

        _page.Add(row);
        if (_page.Count == PageRows)
        {
            Flush();
        }
    }

    private string Align(Row row)
    {
        var offset = row.Offset.PadLeft(_offsetColumns);
        var size = row.Size.PadLeft(_sizeColumns);
        var name = row.Name.PadRight(_nameColumns);
        return $"{offset}  {size}  {name}  {row.Value}".TrimEnd();
    }

    private readonly record struct Row(string Offset, string Size, string Name, string Value);
}
