using System.Text;
using Ingest.Parsers.Buffers;
using Ingest.Parsers.Model;

namespace Ingest.Parsers.Conversions.Cells;

/// <summary>An enum's label, or the digits of a value that has none.</summary>
internal sealed class EnumCell : CellWriter
{
    private const int DirectValues = 256;
    private const int LongestNumberBytes = 40;

    private readonly byte[]?[] _smallLabels = new byte[DirectValues][];
    private readonly Dictionary<Int128, byte[]> _labels;

    public EnumCell(EnumType type)
        : base(ColumnType.Text)
    {
        _labels = type.Labels.ToDictionary(label => label.Key, label => Encoding.UTF8.GetBytes(label.Value));
        for (var value = 0; value < DirectValues; value++)
        {
            _smallLabels[value] = _labels.GetValueOrDefault(value);
        }
    }

    public override string? WriteInteger(ByteBuffer row, long value) =>
        (ulong)value < DirectValues && _smallLabels[value] is { } label
            ? WriteLabel(row, label)
            : WriteWideInteger(row, value);

    public override string? WriteWideInteger(ByteBuffer row, Int128 value)
    {
        if (_labels.TryGetValue(value, out var label))
        {
            return WriteLabel(row, label);
        }

        var start = row.BeginCell();
        value.TryFormat(row.GetSpan(LongestNumberBytes), out var written);
        row.Advance(written);
        row.EndCell(start);
        return null;
    }

    private static string? WriteLabel(ByteBuffer row, ReadOnlySpan<byte> label)
    {
        label.CopyTo(row.AppendCell(label.Length));
        return null;
    }
}
