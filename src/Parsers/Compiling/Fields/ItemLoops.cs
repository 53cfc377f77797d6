using Ingest.Parsers.Analysis;
using Ingest.Parsers.Compiling.Emitting;
using Ingest.Parsers.Compiling.Flow;
using Ingest.Parsers.Compiling.Operands;
using Ingest.Parsers.Model;

namespace Ingest.Parsers.Compiling.Fields;

/// <summary>Emits the loop over a repeat's items, which keeps an index and a position.</summary>
internal sealed class ItemLoops(ILWriter il, Branches branches, StaticSizes sizes)
{
    private const int MaxSearchDepth = 16;

    /// <summary>Reads one item and gives the position after it, or jumps to <paramref name="done"/>.</summary>
    public delegate ReadPosition Body(ReadPosition start, Code index, JumpTarget done);

    public (Code Count, ReadPosition End) Emit(Field field, ReadPosition start, Body body)
    {
        var address = il.Declare(start.Address);
        var index = il.Declare(initial: 0);
        var staysAligned = start.IsAligned && EndsAligned(field.Reading!, depth: 0);
        var bitState = staysAligned ? null : il.Declare(start.CurrentBitState);
        var current = new ReadPosition(address, BitState: bitState);
        var next = il.NewTarget();
        var done = il.NewTarget();

        il.Mark(next);
        branches.Isolate(() =>
        {
            var end = body(current, index, done);
            var endAddress = il.Hold(end.Address);
            if (bitState is not null)
            {
                il.Set(bitState, end.CurrentBitState);
            }

            il.Set(address, endAddress);
        });
        il.Set(index, index + 1);
        il.Jump(next);
        il.Mark(done);
        return (index, current);
    }

    private static bool EndsWithWholeBytes(UserType type)
    {
        if (type.Sequence.LastOrDefault() is not { If: null, Repeat: Repeat.None } last)
        {
            return false;
        }

        return last.Reading is not (BitsReading or SwitchReading or UserReading { Window: null });
    }

    /// <summary>Whether a reading that starts on a byte surely ends on one.</summary>
    private bool EndsAligned(Reading reading, int depth)
    {
        if (sizes.After(reading, start: default) is { } end)
        {
            return end.IsAligned;
        }

        var maySearch = depth < MaxSearchDepth;
        return reading switch
        {
            UserReading { Window: null } user when maySearch && EndsWithWholeBytes(user.Type) => true,
            SwitchReading => maySearch && reading.Alternatives().All(option => EndsAligned(option, depth + 1)),
            _ => !StaticSizes.TouchesBits(reading),
        };
    }
}
