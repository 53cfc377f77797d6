using System.Text;
using Ingest.Parsers.Conversions.Values;
using Ingest.Parsers.Diagnostics;
using Ingest.Parsers.Model;
using Ingest.Parsers.Primitives;

namespace Ingest.Parsers.Conversions.Strings;

/// <summary>A value's label. One that has none gives its digits in an enum, and null with <c>-labels</c>.</summary>
internal sealed class EnumConverter : ValueConverter
{
    private const int MaxDirectValues = 256;
    private const int LongestNumberBytes = 40;

    private readonly byte[]?[] _smallLabels;
    private readonly Dictionary<Int128, byte[]> _otherLabels = [];
    private readonly bool _isUnlistedNull;

    public EnumConverter(EnumType type)
        : this(type.Labels, isUnlistedNull: false) { }

    private EnumConverter(IReadOnlyDictionary<Int128, string> labels, bool isUnlistedNull)
        : base(LogicalType.Text)
    {
        _isUnlistedNull = isUnlistedNull;
        _smallLabels = new byte[(int)labels.Keys.Where(IsSmall).DefaultIfEmpty().Max() + 1][];
        foreach (var (value, label) in labels)
        {
            if (IsSmall(value))
            {
                _smallLabels[(int)value] = Encoding.UTF8.GetBytes(label);
            }
            else
            {
                _otherLabels[value] = Encoding.UTF8.GetBytes(label);
            }
        }
    }

    /// <exception cref="UsageException">The value is no integer, or another key converts it.</exception>
    public static ValueConverter OfLabels(RawType raw, Conversion keys)
    {
        if (raw.IsString || raw.Kind == TypeKind.Float)
        {
            throw new UsageException($"-labels takes an integer, but this is {raw.Kind.Describe()}.");
        }

        if (keys is not { As: null, Scale: null, Bias: null })
        {
            throw new UsageException(
                "-labels stores a text in place of the number, so it cannot go with -as, -scale or -bias; "
                    + "to store both, put it on a value instance that gives the field."
            );
        }

        return new EnumConverter(keys.Labels!, isUnlistedNull: true);
    }

    public override string? ConvertInteger(long raw, ValueOutput output)
    {
        if ((ulong)raw < (ulong)_smallLabels.Length && _smallLabels[raw] is { } label)
        {
            return output.WriteText(label);
        }

        return ConvertOther(raw, output);
    }

    public override string? ConvertWideInteger(Int128 raw, ValueOutput output) =>
        IsSmall(raw) ? ConvertInteger((long)raw, output) : ConvertOther(raw, output);

    private static bool IsSmall(Int128 value) => value >= 0 && value < MaxDirectValues;

    private string? ConvertOther(Int128 raw, ValueOutput output)
    {
        if (_otherLabels.TryGetValue(raw, out var label))
        {
            return output.WriteText(label);
        }

        if (_isUnlistedNull)
        {
            return output.WriteNull();
        }

        Span<byte> digits = stackalloc byte[LongestNumberBytes];
        raw.TryFormat(digits, out var length);
        return output.WriteText(digits[..length]);
    }
}
