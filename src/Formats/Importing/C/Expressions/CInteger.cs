using Ingest.Formats.Importing.Shapes;

namespace Ingest.Formats.Importing.C.Expressions;

/// <summary>A number with the width and sign of its C type.</summary>
internal readonly record struct CInteger(Int128 Number, int Bits, bool IsSigned)
{
    /// <summary>The number as this type holds it.</summary>
    public CInteger Holding(Int128 number) => this with { Number = IntegerShape.Wrap(number, Bits, IsSigned) };

    /// <summary>The type to which C converts both operands of an operator.</summary>
    public static CInteger CommonType(CInteger left, CInteger right)
    {
        if (left.Bits == right.Bits)
        {
            return left with { IsSigned = left.IsSigned && right.IsSigned };
        }

        return left.Bits > right.Bits ? left : right;
    }

    /// <summary>The number in the first type that holds it, as C chooses the type of a literal.</summary>
    public static CInteger Smallest(Int128 number, int leastBits, bool mayBeSigned, bool mayBeUnsigned)
    {
        foreach (var bits in (int[])[leastBits, Math.Max(leastBits, 32), 64])
        {
            if (mayBeSigned && IntegerShape.Wrap(number, bits, isSigned: true) == number)
            {
                return new CInteger(number, bits, IsSigned: true);
            }

            if (mayBeUnsigned && IntegerShape.Wrap(number, bits, isSigned: false) == number)
            {
                return new CInteger(number, bits, IsSigned: false);
            }
        }

        return new CInteger(number, 64, IsSigned: false);
    }
}
