using System.Reflection.Emit;
using Ingest.Parsers.Analysis;
using Ingest.Parsers.Model;

namespace Ingest.Parsers.Compiling;

// Repeats. A first pass finds their count and their end and keeps nothing; whoever wants the items replays them.
internal sealed partial class RecordCompiler
{
    private const int MaxInertLevels = 3;

    /// <summary>
    /// Stands for the replay being compiled, if one is. A replay spends no allowance, as the first pass has.
    /// </summary>
    private object? _replay;

    private Items ReadItems(Field field, Frame frame, Cursor stream)
    {
        var start = stream.Spot;
        var wanted = field.Repeat == Repeat.Count ? Clamped(Integer(field.RepeatExpr!, new Scope(frame))) : null;
        if (wanted is not null)
        {
            wanted = wanted.Constant is { } constant
                ? Math.Max(constant, 0)
                : _il.Hold(Code.Call(Runtime.Select, wanted > 0, wanted, 0));
            Spend(wanted, isTentative: true);
        }

        var stride =
            start.IsAligned && _sizes.After(field.Reading!, default) is { IsAligned: true, Bytes: > 0 } item
                ? item.Bytes
                : (long?)null;
        var count =
            stride is { } bytes
            && IsInert(field, Math.Min(MaxInertLevels, _limits.MaxDepth - frame.Depth))
            && (wanted is not null || (field.Repeat == Repeat.ToEnd && !stream.IsOuter))
                ? StepOver(stream, wanted, bytes)
                : ReadEach(field, frame, stream, wanted);

        // A fixed run of bit fields ends at a known bit, which lets the fields after it be fixed too.
        var entry = new BitCursor((8 - start.BitsLeft) % 8, start.BitOrder);
        if (start.BitState is null && _sizes.After(field, entry) is { } end)
        {
            stream.Spot = start.After(end.Bytes - entry.Bytes) with
            {
                BitsLeft = (int)((8 - (end.Bits % 8)) % 8),
                BitOrder = end.Order,
            };
        }

        Operand? At(Code index)
        {
            if (stride is { } step)
            {
                return Replay(
                    field,
                    frame,
                    stream,
                    new Spot(_il.Hold(start.Address + (index * step)), Checked: step),
                    index
                ).Item;
            }

            var found = _il.NewTarget();
            Operand? wantedItem = null;
            ForEach(
                (value, at) =>
                {
                    wantedItem = value;
                    _il.JumpIf(at.Is(index), found);
                }
            );
            _il.Mark(found);
            return wantedItem;
        }

        void ForEach(Action<Operand?, Code> body) => Loop(field, start, (spot, index, done) =>
            {
                _il.JumpIf(index >= count, done);
                var (value, next) = Replay(field, frame, stream, spot with { Checked = stride ?? 0 }, index);
                body(value, index);
                return next;
            });

        return new Items(count, At, ForEach);
    }

    /// <summary>Items that nothing can be wrong with need no first pass: only their bytes have to be there.</summary>
    private Code StepOver(Cursor stream, Code? wanted, long stride)
    {
        if (wanted is null)
        {
            var rest = stream.End - stream.Spot.Address;
            wanted = _il.Hold((rest + (stride - 1)).Apply(OpCodes.Div, stride));
        }

        Spend(wanted, isTentative: false);
        Take(stream, wanted * stride);
        return wanted;
    }

    private Variable ReadEach(Field field, Frame frame, Cursor stream, Code? wanted)
    {
        var isLast = _il.Declare(0);
        var (count, end) = Loop(field, stream.Spot, (spot, index, done) =>
        {
            stream.Spot = spot;
            _il.JumpIf(
                field.Repeat switch
                {
                    Repeat.Count => index >= wanted!,
                    Repeat.ToEnd => IsAtEnd(stream),
                    _ => isLast,
                },
                done
            );
            Spend(1, isTentative: false);
            var scope = new Scope(frame, null, Number.Amount(index));
            var item = ReadItem(field, stream, scope);
            if (field.Repeat == Repeat.Until)
            {
                _il.Set(isLast, Test(field.RepeatExpr!, scope with { Item = item }));
            }

            if (field.MustAdvance())
            {
                _il.JumpIf(
                    stream.Spot.Address.Is(spot.Address) & (stream.Spot.Bits & 7).Is(spot.Bits & 7) & !isLast,
                    _fail
                );
            }

            return stream.Spot;
        });
        stream.Spot = end;
        return count;
    }

    /// <summary>Compiles a loop whose body takes a place and an index, and gives the next place or jumps out.</summary>
    private (Variable Count, Spot End) Loop(Field field, Spot start, Func<Spot, Code, Target, Spot> body)
    {
        var (address, index) = (_il.Declare(start.Address), _il.Declare(0));
        var bits = start.IsAligned && EndsAligned(field.Reading!, 0) ? null : _il.Declare(start.Bits);
        var (next, done, spot) = (_il.NewTarget(), _il.NewTarget(), new Spot(address, BitState: bits));
        _il.Mark(next);
        var after = Maybe(() => body(spot, index, done));
        var afterAddress = _il.Hold(after.Address);
        if (bits is not null)
        {
            _il.Set(bits, after.Bits);
        }

        _il.Set(address, afterAddress);
        _il.Set(index, index + 1);
        _il.Jump(next);
        _il.Mark(done);
        return (index, spot);
    }

    private (Operand? Item, Spot End) Replay(Field field, Frame frame, Cursor stream, Spot at, Code index)
    {
        var (outerReplay, wasVerified, user) = (_replay, _isVerified, _field);
        (_replay, _isVerified) = (new object(), true);
        var cursor = stream.Fork(at, _replay, isReplay: true);
        _cursors.Add(cursor);

        // Its checks and its end condition are evaluated again, as they may fix the value of an instance.
        var scope = new Scope(frame, null, Number.Amount(index));
        var item = ReadItem(field, cursor, scope);
        if (field.Repeat == Repeat.Until)
        {
            Test(field.RepeatExpr!, scope with { Item = item });
        }

        _cursors.Remove(cursor);
        (_replay, _isVerified, _field) = (outerReplay, wasVerified, user);
        return (item, cursor.Spot);
    }

    private void Spend(Code count, bool isTentative)
    {
        if (_replay is null)
        {
            _il.JumpIf(_elements + count > _limits.MaxElements, _reject);
            _il.Set(_elements, isTentative ? _elements : _elements + count);
        }
    }

    /// <summary>Whether an item of fixed size has no checks, no expressions and no repeats inside.</summary>
    private static bool IsInert(Field field, int levels) =>
        field is { Validations: [], Usual: [], Contents: null, Checksum: null }
        && field.Reading switch
        {
            IntegerReading { Endian: not null } or FloatReading { Endian: not null } or BitsReading => true,
            UserReading { Arguments: [], Parent: null, Type.EndianSwitch: null, Window: null } user => levels > 0
                && user.Type.Sequence.All(inner => inner.Repeat == Repeat.None && IsInert(inner, levels - 1)),
            BytesReading or TextReading => field.Reading.SharedWindow()!.Process is null,
            _ => false,
        };

    /// <summary>Whether a reading that starts on a byte surely ends on one.</summary>
    private bool EndsAligned(Reading reading, int depth) =>
        _sizes.After(reading, default)?.IsAligned
        ?? reading switch
        {
            UserReading { Window: null } user
                when depth < 16
                    && user.Type.Sequence.LastOrDefault()
                        is {
                            If: null,
                            Repeat: Repeat.None,
                            Reading: not (BitsReading or SwitchReading or UserReading { Window: null })
                        } => true,
            SwitchReading => depth < 16 && reading.Alternatives().All(option => EndsAligned(option, depth + 1)),
            _ => !StaticSizes.TouchesBits(reading),
        };
}
