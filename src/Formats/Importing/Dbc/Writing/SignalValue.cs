using System.Numerics;
using Ingest.Formats.Importing.Dbc.Messages;
using Ingest.Formats.Importing.Ksy;
using Ingest.Parsers.Conversions.Numbers;

namespace Ingest.Formats.Importing.Dbc.Writing;

/// <summary>The expressions and keys that take a signal from the frame's bytes to its physical value.</summary>
internal static class SignalValue
{
    /// <summary>An expression for the raw value, or for the bits of a float. No step needs more than 64 bits.</summary>
    /// <param name="data">The field with the frame's bytes.</param>
    public static string Raw(this CanSignal signal, string data)
    {
        var parts = signal.Bits.Parts().Select(part => ValueOf(part, data)).ToList();
        var bits = parts is [var only] ? only : string.Join(" | ", parts.Select(Enclosed));
        var signBit = $"0x{1UL << (signal.Bits.Length - 1):x}";
        return signal is { IsSigned: true, IsFloat: false } ? $"({Enclosed(bits)} ^ {signBit}) - {signBit}" : bits;
    }

    /// <summary>Whether the physical value is an integer of 64 bits, for every raw value.</summary>
    public static bool IsBigint(this CanSignal signal)
    {
        if (signal.IsFloat || signal.Factor.Places > 0 || signal.Offset.Places > 0)
        {
            return false;
        }

        var count = BigInteger.One << signal.Bits.Length;
        var least = signal.IsSigned ? -count / 2 : 0;
        BigInteger[] products = [least * signal.Factor.Units, (least + count - 1) * signal.Factor.Units];
        var sums = products.Select(product => product + signal.Offset.Units);
        return products.Concat(sums).All(number => number >= long.MinValue && number <= long.MaxValue);
    }

    /// <summary>Whether an expression that names the signal's own instance gets its raw value.</summary>
    public static bool KeepsRawValue(this CanSignal signal) =>
        !signal.Factor.Units.IsZero && (!signal.IsBigint() || (IsOne(signal.Factor) && signal.Offset.Units.IsZero));

    /// <summary>An instance that stores the physical value.</summary>
    public static KsyField Physical(this CanSignal signal, string raw)
    {
        if (signal.IsBigint())
        {
            return KsyField.Empty.With("value", WholeValue(signal, raw));
        }

        // -scale cannot be 0, and the bits of a float are all 0 for the number 0.
        var hasNoFactor = signal.Factor.Units.IsZero;
        var field = KsyField
            .Empty.With("value", hasNoFactor ? $"{Enclosed(raw)} * 0" : raw)
            .With("-as", signal.IsFloat ? $"float{signal.Bits.Length}" : null);
        if (!hasNoFactor && !IsOne(signal.Factor))
        {
            field = field.WithYaml("-scale", Digits(signal.Factor));
        }

        return signal.Offset.Units.IsZero ? field : field.WithYaml("-bias", Digits(signal.Offset));
    }

    /// <summary>An instance that stores the text from the signal's value table.</summary>
    public static KsyField Label(this CanSignal signal, string raw)
    {
        var entries = signal
            .Labels!.OrderBy(label => label.Key)
            .Select(label => (Key: signal.IsFloat ? FloatBits(label.Key, signal.Bits.Length) : label.Key, label.Value))
            .DistinctBy(label => label.Key)
            .Select(label => $"\n{label.Key}: {YamlText.Quote(label.Value)}");
        return KsyField.Empty.With("value", raw).WithYaml("-labels", string.Concat(entries));
    }

    private static Int128 FloatBits(Int128 value, int length) =>
        length switch
        {
            16 => BitConverter.HalfToUInt16Bits((Half)value),
            32 => BitConverter.SingleToUInt32Bits((float)value),
            _ => BitConverter.DoubleToUInt64Bits((double)value),
        };

    private static string ValueOf(BytePart part, string data)
    {
        var value = $"{data}[{part.ByteIndex}]";
        if (part.LowestBit > 0)
        {
            value = $"{value} >> {part.LowestBit}";
        }

        if (part.LowestBit + part.BitCount < 8)
        {
            value = $"{Enclosed(value)} & 0x{(1 << part.BitCount) - 1:x}";
        }

        return part.Shift > 0 ? $"{Enclosed(value)} << {part.Shift}" : value;
    }

    private static string WholeValue(CanSignal signal, string raw)
    {
        var product = IsOne(signal.Factor) ? raw : $"{Enclosed(raw)} * {signal.Factor.Units}";
        var term = IsOne(signal.Factor) ? Enclosed(raw) : product;
        return signal.Offset.Units.Sign switch
        {
            0 => product,
            > 0 => $"{term} + {signal.Offset.Units}",
            _ => $"{term} - {-signal.Offset.Units}",
        };
    }

    private static bool IsOne(ExactDecimal number) => number is { Units.IsOne: true, Places: 0 };

    private static string Digits(ExactDecimal number)
    {
        var sign = number.Units.Sign < 0 ? "-" : "";
        var digits = BigInteger.Abs(number.Units).ToString().PadLeft(number.Places + 1, '0');
        return sign + (number.Places == 0 ? digits : digits.Insert(digits.Length - number.Places, "."));
    }

    private static string Enclosed(string expression) => expression.Contains(' ') ? $"({expression})" : expression;
}
