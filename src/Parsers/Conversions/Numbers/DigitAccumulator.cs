using System.Numerics;
using Ingest.Parsers.Conversions.Values;
using Ingest.Parsers.Primitives;

namespace Ingest.Parsers.Conversions.Numbers;

/// <summary>Gathers decimal digits, highest first, in the cheapest integer that holds them.</summary>
internal struct DigitAccumulator
{
    private const int PartDigits = PowersOfTen.MaxExponent;

    private ulong _last;
    private int _lastDigits;
    private ulong _middle;
    private BigInteger _first;

    public int Count { get; private set; }

    public void Add(int digit)
    {
        if (_lastDigits == PartDigits)
        {
            StartPart();
        }

        _last = (_last * 10) + (uint)digit;
        _lastDigits++;
        Count++;
    }

    /// <param name="places">How many of the digits come after the point.</param>
    public readonly string? Convert(DecimalConverter converter, bool isNegative, int places, ValueOutput output)
    {
        if (Count < PartDigits && places == 0)
        {
            return converter.ConvertInteger(isNegative ? -(long)_last : (long)_last, output);
        }

        if (Math.Max(Count, places) > DecimalConverter.MaxDigits)
        {
            return "it is a number of more than 4000 digits";
        }

        var low = ((Int128)_middle * PowersOfTen.Of(_lastDigits)) + _last;
        if (_first.IsZero)
        {
            return converter.ConvertDigits(isNegative ? -low : low, places, output);
        }

        var whole = (_first * BigInteger.Pow(10, PartDigits + _lastDigits)) + low;
        return converter.ConvertDigits(isNegative ? -whole : whole, places, output);
    }

    private void StartPart()
    {
        // A number that is too long will be refused, so its digits are only counted.
        if (Count is > PartDigits and <= DecimalConverter.MaxDigits)
        {
            _first = (_first * PowersOfTen.Of(PartDigits)) + _middle;
        }

        _middle = _last;
        _last = 0;
        _lastDigits = 0;
    }
}
