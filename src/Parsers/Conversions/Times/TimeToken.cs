namespace Ingest.Parsers.Conversions.Times;

internal enum TimePart
{
    Year,
    Month,
    Day,
    DayOfYear,
    Hour,
    Minute,
    Second,
    Fraction,
    Meridiem,
    Weekday,
    Offset,
    Literal,
}

/// <summary>One step of a <c>-format</c>: a run of one letter, or a byte that must be there.</summary>
internal readonly record struct TimeToken(TimePart Part, char Letter, int Width)
{
    /// <summary>Whether it always takes exactly <see cref="Width"/> digits.</summary>
    public bool IsFixedDigits =>
        Part switch
        {
            TimePart.Fraction => true,
            TimePart.Month => Width == 2,
            TimePart.Meridiem or TimePart.Weekday or TimePart.Offset or TimePart.Literal => false,
            _ => Width > 1,
        };

    public bool IsOptionalOffset => Part == TimePart.Offset && Letter == 'K';
}
