namespace Ingest.Parsers.Model;

internal readonly record struct IntegerRange(Int128 Min, Int128 Max)
{
    public static readonly IntegerRange Any = new(Int128.MinValue, Int128.MaxValue);

    public bool FitsLong => Min >= long.MinValue && Max <= long.MaxValue;

    public static IntegerRange OfBits(int bits, bool isSigned)
    {
        var limit = Int128.One << (isSigned ? bits - 1 : bits);
        return new IntegerRange(isSigned ? -limit : 0, limit - 1);
    }

    public bool Contains(Int128 number) => number >= Min && number <= Max;

    public IntegerRange Union(IntegerRange other) => new(Int128.Min(Min, other.Min), Int128.Max(Max, other.Max));
}
