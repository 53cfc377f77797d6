using Ingest.Parsers.Primitives;

namespace Ingest.Parsers.Compiling;

/// <summary>
/// A position in a stream. As much of it as can be is known while compiling, so that fixed fields cost no arithmetic.
/// </summary>
/// <param name="Checked">How many bytes from here are known to be there.</param>
/// <param name="BitState">
/// Where the unread bits are known only at run time: their count, plus 8 if they are little-endian.
/// </param>
internal readonly record struct Spot(
    Code Base,
    long Delta = 0,
    long Checked = 0,
    int BitsLeft = 0,
    Endian BitOrder = Endian.Big,
    Code? BitState = null
)
{
    public Code Address => Base + Delta;

    public bool IsAligned => BitState is null && BitsLeft == 0;

    public Code Bits => BitState ?? (BitsLeft == 0 ? 0 : BitsLeft + (BitOrder == Endian.Little ? 8 : 0));

    public Spot After(long bytes) => new(Base, Delta + bytes, Math.Max(0, Checked - bytes));
}

/// <summary>A stream of compiled code, and where reading stands in it at the point being compiled.</summary>
internal sealed class Cursor
{
    /// <param name="isOuter">The stream of the records, whose end is only that of the bytes at hand.</param>
    public Cursor(Spot start, Code first, Code end, bool isOuter, object? replay)
    {
        (Spot, Start, End, IsOuter, Replay) = (start, first, end, isOuter, replay);
        Original = Home = this;
    }

    public Spot Spot { get; set; }

    public Code Start { get; }

    public Code End { get; }

    public bool IsOuter { get; }

    /// <summary>The second reading of a repeat that this cursor was made in, if any.</summary>
    public object? Replay { get; }

    /// <summary>The stream that this is a second cursor on, or itself.</summary>
    public Cursor Original { get; private init; }

    /// <summary>The cursor that frames remember: a replay's own is gone once its item is read.</summary>
    public Cursor Home { get; private set; }

    public Cursor Fork(Spot at, object? replay, bool isReplay)
    {
        var fork = new Cursor(at, Start, End, IsOuter, replay) { Original = Original };
        fork.Home = isReplay ? Home : fork;
        return fork;
    }
}
