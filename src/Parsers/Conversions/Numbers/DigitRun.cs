using System.Numerics;
using Ingest.Parsers.Buffers;

namespace Ingest.Parsers.Conversions.Numbers;

/// <summary>Gathers decimal digits, highest first, in the cheapest integer that holds them.</summary>
internal struct DigitRun
{
    private const int PartDigits = 19;

    private ulong _last;
    private int _lastDigits;
    private ulong _middle;
    private BigInteger _first;

    public int Count { get; private set; }

    public void Add(int digit)
    {
        if (_lastDigits == PartDigits)
        {
            _first =
                Count == PartDigits || Count > NumericCell.MaxDigits
                    ? _first
                    : (_first * NumericCell.PowersOfTen[PartDigits]) + _middle;
            (_middle, _last, _lastDigits) = (_last, 0, 0);
        }

        _last = (_last * 10) + (uint)digit;
        _lastDigits++;
        Count++;
    }

    public readonly string? WriteTo(ByteBuffer row, NumericCell cell, bool isNegative, int places = 0)
    {
        if (Count < PartDigits && places == 0)
        {
            return cell.WriteInteger(row, isNegative ? -(long)_last : (long)_last);
        }

        if (Math.Max(Count, places) > NumericCell.MaxDigits)
        {
            return NumericCell.TooLong;
        }

        var low = ((Int128)_middle * NumericCell.PowersOfTen[_lastDigits]) + _last;
        if (_first.IsZero)
        {
            return cell.Write(row, isNegative ? -low : low, places);
        }

        var whole = (_first * BigInteger.Pow(10, PartDigits + _lastDigits)) + low;
        return cell.Write(row, isNegative ? -whole : whole, places);
    }
}
