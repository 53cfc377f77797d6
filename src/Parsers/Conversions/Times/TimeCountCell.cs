using System.Numerics;
using Ingest.Parsers.Buffers;
using Ingest.Parsers.Diagnostics;

namespace Ingest.Parsers.Conversions.Times;

/// <summary>A count of units since an epoch, floored to microseconds: (raw × step + bias) / divisor + epoch.</summary>
internal sealed class TimeCountCell : CellWriter
{
    private readonly TimeColumn _column;
    private readonly Clock _clock;
    private readonly long _step;
    private readonly long _bias;
    private readonly long _divisor;
    private readonly long _epoch;

    // The raw values whose result is in the column's range.
    private readonly Int128 _min;
    private readonly Int128 _max;

    public TimeCountCell(
        TimeColumn column,
        BigInteger step,
        BigInteger bias,
        BigInteger divisor,
        long epoch,
        Clock clock
    )
        : base(column.Type)
    {
        var common = BigInteger.GreatestCommonDivisor(BigInteger.GreatestCommonDivisor(step, bias), divisor);
        (step, bias, divisor) = (step / common, bias / common, divisor / common);
        if (step.Sign <= 0 || Array.Exists([step, bias, divisor], factor => factor.GetBitLength() > 62))
        {
            throw new UsageException(
                "a time needs a positive -scale, and neither it nor -bias can have more than 18 digits in microseconds."
            );
        }

        // A fixed offset is only another epoch, which keeps the writer linear.
        (_column, _clock) = (column, clock.FixedOffset is null ? clock : Clock.Utc);
        (_step, _bias, _divisor, _epoch) = ((long)step, (long)bias, (long)divisor, epoch - (clock.FixedOffset ?? 0));
        _min = FirstRawReaching(column.Min);
        _max = FirstRawReaching(column.Max + 1) - 1;
    }

    /// <summary>
    /// Whether the fraction of a negative float still counts forward from midnight, as in an OLE date.
    /// </summary>
    public bool HasUnsignedFraction { get; init; }

    public override LinearForm? Linear
    {
        get
        {
            var (bytes, tick) = _column == TimeColumn.Date ? (sizeof(int), Microseconds.PerDay) : (sizeof(long), 1);
            return _clock == Clock.Utc && _divisor == 1 && _step % tick == 0
                ? new LinearForm(
                    bytes,
                    _step / tick,
                    Microseconds.FloorDivide(_bias + _epoch, tick),
                    long.MinValue,
                    long.MaxValue
                ).Within(_min, _max)
                : null;
        }
    }

    public override string? WriteWideInteger(ByteBuffer row, Int128 value)
    {
        if (value < _min || value > _max)
        {
            return _column.OutOfRange;
        }

        var scaled = (value * _step) + _bias;
        var sinceEpoch =
            scaled == (long)scaled
                ? Microseconds.FloorDivide((long)scaled, _divisor)
                : (long)FloorDivide(scaled, _divisor);
        return Write(row, sinceEpoch + _epoch);
    }

    public override string? WriteFloat(ByteBuffer row, double value)
    {
        if (!(value >= (double)_min - 1 && value <= (double)_max + 1))
        {
            return _column.OutOfRange;
        }

        // The whole units are counted exactly, so that the fraction keeps all its precision.
        var whole = Math.Truncate(value);
        var (wholeMicroseconds, remainder) = Int128.DivRem(((Int128)whole * _step) + _bias, _divisor);
        var fraction = HasUnsignedFraction ? Math.Abs(value - whole) : value - whole;
        var rest = ((fraction * _step) + (double)remainder) / _divisor;

        // A float such as 0.1 only stands for its decimal: if no float is nearer to a microsecond, it is that
        // microsecond.
        var halfGap = (Math.BitIncrement(Math.Abs(value)) - Math.Abs(value)) / 2 * _step / _divisor;
        var microseconds = Math.Abs(Math.Round(rest) - rest) <= halfGap ? Math.Round(rest) : Math.Floor(rest);
        var shown = wholeMicroseconds + (long)microseconds + _epoch;
        return shown >= _column.Min && shown <= _column.Max ? Write(row, (long)shown) : _column.OutOfRange;
    }

    private static Int128 FloorDivide(Int128 value, long divisor) =>
        (value < 0 ? value - divisor + 1 : value) / divisor;

    private Int128 FirstRawReaching(long microseconds) =>
        -FloorDivide(_bias - (((Int128)microseconds - _epoch) * _divisor), _step);

    private string? Write(ByteBuffer row, long shown) => _column.Write(row, shown - _clock.OffsetAt(shown));
}
