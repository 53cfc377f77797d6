using System.Text;
using Ingest.Parsers.Conversions.Values;
using Ingest.Parsers.Model;

namespace Ingest.Parsers.Conversions.Strings;

/// <summary>An enum's label, or the digits of a value that has none.</summary>
internal sealed class EnumConverter : ValueConverter
{
    private const int DirectValues = 256;
    private const int LongestNumberBytes = 40;

    private readonly byte[]?[] _smallLabels = new byte[DirectValues][];
    private readonly Dictionary<Int128, byte[]> _labels;

    public EnumConverter(EnumType type)
        : base(LogicalType.Text)
    {
        _labels = type.Labels.ToDictionary(label => label.Key, label => Encoding.UTF8.GetBytes(label.Value));
        for (var value = 0; value < DirectValues; value++)
        {
            _smallLabels[value] = _labels.GetValueOrDefault(value);
        }
    }

    public override string? ConvertInteger(long raw, ValueOutput output)
    {
        if ((ulong)raw < DirectValues && _smallLabels[raw] is { } label)
        {
            return output.WriteText(label);
        }

        return ConvertWideInteger(raw, output);
    }

    public override string? ConvertWideInteger(Int128 raw, ValueOutput output)
    {
        if (_labels.TryGetValue(raw, out var label))
        {
            return output.WriteText(label);
        }

        Span<byte> digits = stackalloc byte[LongestNumberBytes];
        raw.TryFormat(digits, out var length);
        return output.WriteText(digits[..length]);
    }
}
