using Ingest.Parsers.Conversions.Values;
using Ingest.Parsers.Primitives;

namespace Ingest.Parsers.Conversions.Times;

/// <summary>A count of units since an epoch, floored to microseconds.</summary>
internal sealed class TimeCountConverter : ValueConverter
{
    private readonly TimeKind _kind;
    private readonly TimeStep _step;
    private readonly WallClock _clock;
    private readonly long _epoch;

    // The raw values whose result is in the kind's range.
    private readonly Int128 _min;
    private readonly Int128 _max;

    public TimeCountConverter(TimeKind kind, TimeStep step, long epoch, WallClock clock)
        : base(kind.Type)
    {
        _kind = kind;
        _step = step;

        // A fixed offset is only another epoch, which keeps the conversion linear.
        _clock = clock.FixedOffset is null ? clock : WallClock.Utc;
        _epoch = epoch - (clock.FixedOffset ?? 0);
        _min = FirstRawReaching(kind.Min);
        _max = FirstRawReaching(kind.Max + 1) - 1;
    }

    /// <summary>
    /// Whether the fraction of a negative float still counts forward from midnight, as in an OLE date.
    /// </summary>
    public bool HasUnsignedFraction { get; init; }

    public override LinearForm? Linear
    {
        get
        {
            var tick = _kind == TimeKind.Date ? Microseconds.PerDay : 1;
            var stepsByWholeTicks = _step.Divisor == 1 && _step.Multiplier % tick == 0;
            if (_clock != WallClock.Utc || !stepsByWholeTicks)
            {
                return null;
            }

            var addend = Arithmetic.FloorDivide(_step.Addend + _epoch, tick);
            return new LinearForm(_step.Multiplier / tick, addend, long.MinValue, long.MaxValue).Within(_min, _max);
        }
    }

    public override string? ConvertWideInteger(Int128 raw, ValueOutput output)
    {
        if (raw < _min || raw > _max)
        {
            return _kind.OutOfRange(output);
        }

        var scaled = (raw * _step.Multiplier) + _step.Addend;
        var sinceEpoch =
            scaled == (long)scaled
                ? Arithmetic.FloorDivide((long)scaled, _step.Divisor)
                : (long)Arithmetic.FloorDivide(scaled, _step.Divisor);
        return Write(sinceEpoch + _epoch, output);
    }

    public override string? ConvertFloat(double raw, ValueOutput output)
    {
        var isNearRange = raw >= (double)_min - 1 && raw <= (double)_max + 1;
        if (!isNearRange)
        {
            return _kind.OutOfRange(output);
        }

        // The whole units are counted exactly, so that the fraction keeps all its precision.
        var (multiplier, addend, divisor) = _step;
        var whole = Math.Truncate(raw);
        var (wholeMicroseconds, remainder) = Int128.DivRem(((Int128)whole * multiplier) + addend, divisor);
        var fraction = HasUnsignedFraction ? Math.Abs(raw - whole) : raw - whole;
        var rest = ((fraction * multiplier) + (double)remainder) / divisor;

        // A float such as 0.1 is a little off its decimal. The float nearest to a microsecond means exactly it.
        var halfGap = (Math.BitIncrement(Math.Abs(raw)) - Math.Abs(raw)) / 2 * multiplier / divisor;
        var microseconds = Math.Abs(Math.Round(rest) - rest) <= halfGap ? Math.Round(rest) : Math.Floor(rest);
        var shown = wholeMicroseconds + (long)microseconds + _epoch;
        return shown >= _kind.Min && shown <= _kind.Max ? Write((long)shown, output) : _kind.OutOfRange(output);
    }

    private Int128 FirstRawReaching(long microseconds)
    {
        var scaled = ((Int128)microseconds - _epoch) * _step.Divisor;
        return -Arithmetic.FloorDivide(_step.Addend - scaled, _step.Multiplier);
    }

    private string? Write(long shown, ValueOutput output) => _kind.Write(shown - _clock.OffsetAt(shown), output);
}
