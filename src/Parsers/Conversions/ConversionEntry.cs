using Ingest.Parsers.Conversions.Values;
using Ingest.Parsers.Diagnostics;
using Ingest.Parsers.Model;
using Ingest.Parsers.Primitives;

namespace Ingest.Parsers.Conversions;

/// <summary>One value of <c>-as</c>.</summary>
/// <param name="Takes">The raw values that it converts.</param>
/// <param name="Keys">The other keys that it reads.</param>
/// <param name="Create">Throws <see cref="UsageException"/> if the keys do not fit the type or each other.</param>
/// <param name="Order">The order in which it reads a field's bytes.</param>
internal sealed record ConversionEntry(
    string Name,
    RawKinds Takes,
    KeyGroups Keys,
    Func<RawType, Conversion, ValueConverter> Create,
    ByteOrderRule Order = ByteOrderRule.Big
)
{
    /// <exception cref="UsageException">It takes another kind of value, or some key is not one of its own.</exception>
    public void Check(RawType raw, Conversion keys)
    {
        if (!Accepts(raw.Kind))
        {
            TypeKind[] kinds = [TypeKind.Integer, TypeKind.Bytes, TypeKind.Text];
            var accepted = string.Join(" or ", kinds.Where(Accepts).Select(TypeKinds.Describe));
            throw new UsageException(
                $"-as: {Name} takes {accepted}, but this is {raw.Kind.Describe()}; change the field's type."
            );
        }

        const string time = "-as: timestamp, date or time";
        const string number = "a number: an integer, a float, or an -as such as unsigned, signed or digits";
        RefuseUnused("-unit", keys.Unit, KeyGroups.Time, time);
        RefuseUnused("-epoch", keys.Epoch, KeyGroups.Time, time);
        RefuseUnused("-format", keys.Format, KeyGroups.Time, time);
        RefuseUnused("-zone", keys.Zone, KeyGroups.Time, time);
        RefuseUnused("-sign", keys.Sign, KeyGroups.Sign, "-as: zoned-decimal or packed-decimal");
        RefuseUnused("-scale", keys.Scale, KeyGroups.Scale, number);
        RefuseUnused("-bias", keys.Bias, KeyGroups.Scale, number);
    }

    /// <summary>A <c>-format</c> reads digits, which go from left to right.</summary>
    public bool ObeysEndian(Conversion keys)
    {
        var readsDigits = Keys.HasFlag(KeyGroups.Time) && keys.Format is not null;
        return Order == ByteOrderRule.Stated && !readsDigits;
    }

    public Endian OrderFor(Conversion keys)
    {
        if (ObeysEndian(keys))
        {
            return keys.Endian;
        }

        return Order == ByteOrderRule.Little ? Endian.Little : Endian.Big;
    }

    private bool Accepts(TypeKind kind) =>
        kind switch
        {
            TypeKind.Float => Takes.HasFlag(RawKinds.Float),
            TypeKind.Bytes => Takes.HasFlag(RawKinds.Bytes),
            TypeKind.Text => Takes.HasFlag(RawKinds.Text),
            _ => Takes.HasFlag(RawKinds.Integer),
        };

    private void RefuseUnused(string key, string? value, KeyGroups group, string needs)
    {
        if (value is not null && !Keys.HasFlag(group))
        {
            throw new UsageException($"{key} needs {needs}.");
        }
    }
}

[Flags]
internal enum RawKinds
{
    /// <summary>Enums and booleans too.</summary>
    Integer = 1,
    Float = 2,
    Bytes = 4,
    Text = 8,

    /// <summary>What can be read as a pattern of bits.</summary>
    Bits = Integer | Bytes,
    Strings = Bytes | Text,
    NotFloat = Integer | Strings,
    Any = NotFloat | Float,
}

[Flags]
internal enum KeyGroups
{
    None = 0,

    /// <summary><c>-scale</c> and <c>-bias</c>.</summary>
    Scale = 1,
    Sign = 2,

    /// <summary><c>-unit</c>, <c>-epoch</c>, <c>-format</c> and <c>-zone</c>.</summary>
    Time = 4,
    SignAndScale = Sign | Scale,
    TimeAndScale = Time | Scale,
}

internal enum ByteOrderRule
{
    /// <summary>From left to right, as digits and addresses are read.</summary>
    Big,
    Little,

    /// <summary>As <see cref="Conversion.Endian"/> says.</summary>
    Stated,
}
