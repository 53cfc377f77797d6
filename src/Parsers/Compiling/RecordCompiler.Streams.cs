using System.Reflection.Emit;
using Ingest.Parsers.Analysis;
using Ingest.Parsers.Interpreting;
using Ingest.Parsers.Model;
using Ingest.Parsers.Primitives;
using Ingest.Parsers.Records;

namespace Ingest.Parsers.Compiling;

// Taking bytes, bits and windows from a stream. Every bounds check of compiled code is here.
internal sealed partial class RecordCompiler
{
    /// <summary>
    /// The second cursors in use, newest last: while an instance is read, <c>_io.pos</c> is where that reading stands.
    /// </summary>
    private readonly List<Cursor> _cursors = [];
    private Cursor _outer = null!;

    /// <summary>Where to go when a stream ends before an address. Only the outer one may yet have more.</summary>
    private Target ShortOf(Cursor stream, Code neededEnd) =>
        !stream.IsOuter
            ? _fail
            : _il.Rarely(() =>
            {
                _il.Set(_neededEnd, neededEnd);
                _il.Jump(_short);
            });

    private void Need(Cursor stream, long bytes)
    {
        if (stream.Spot.Checked < bytes)
        {
            var end = stream.Spot.After(bytes).Address;
            _il.JumpIf(end > stream.End, ShortOf(stream, end));
            stream.Spot = stream.Spot with { Checked = bytes };
        }
    }

    /// <summary>
    /// Moves past bytes, and gives their address. The size is not negative, and at most 2 to the 60th.
    /// </summary>
    private Code Take(Cursor stream, Code size)
    {
        var start = stream.Spot.Address;
        if (size.Constant is { } bytes)
        {
            Need(stream, bytes);
            stream.Spot = stream.Spot.After(bytes);
            return start;
        }

        var end = _il.Hold(start + size);
        _il.JumpIf(end > stream.End, ShortOf(stream, end));
        stream.Spot = new Spot(end);
        return start;
    }

    private Code TakeWord(Cursor stream, int bytes, Endian? order, Scope scope)
    {
        var address = Take(stream, bytes);
        if (order is not null || bytes == 1)
        {
            return address.Load(bytes, order == Endian.Big);
        }

        var isLittle = IsLittleEndian(scope.Self) ?? throw Refuse("has no byte order");
        return _il.Hold(
            Code.Call(
                Runtime.Select,
                isLittle,
                address.Load(bytes, isBigEndian: false),
                address.Load(bytes, isBigEndian: true)
            )
        );
    }

    private Code TakeBits(Cursor stream, BitsReading reading)
    {
        var (spot, bits, isBig) = (stream.Spot, reading.Bits, reading.Order == Endian.Big);
        if (spot.BitState is { } state)
        {
            var orderMark = isBig ? 0 : 8;
            var unread = _il.Hold(Code.Call(Runtime.Select, (state & 8).Is(orderMark), state & 7, 0));
            var address = Take(stream, _il.Hold(((Code)bits + 7 - unread).Shift(OpCodes.Shr, 3)));
            stream.Spot = stream.Spot with { BitState = _il.Hold(((unread - bits) & 7) | orderMark) };
            return _il.Hold(
                Code.Call(Runtime.Bits, address - (unread > 0), ((Code)8 - unread) & 7, bits, (long)reading.Order)
            );
        }

        var left = spot.BitOrder == reading.Order ? spot.BitsLeft : 0;
        var skip = (8 - left) % 8;
        var touched = (skip + bits + 7) / 8;
        var first = left > 0 ? spot.Base + (spot.Delta - 1) : spot.Address;
        Take(stream, touched - (left > 0 ? 1 : 0));
        stream.Spot = stream.Spot with { BitsLeft = (touched * 8) - skip - bits, BitOrder = reading.Order };
        return touched > 8
            ? _il.Hold(Code.Call(Runtime.Bits, first, skip, bits, (long)reading.Order))
            : first.Load(touched, isBig).Shift(OpCodes.Shr_Un, isBig ? stream.Spot.BitsLeft : skip)
                & (long)(ulong.MaxValue >> (64 - bits));
    }

    private void TakeVarInt(Frame frame, Cursor stream)
    {
        Need(stream, 1);
        var address = stream.Spot.Address;
        var (value, length) = (_il.Declare(address.Load(1, isBigEndian: false)), _il.Declare(1));
        When(value >= 0x80, () =>
        {
            // A variable whose address is taken cannot live in a register, so the common short case has its own.
            var result = _il.Declare();
            _il.Set(
                length,
                Code.Call(
                    Runtime.ReadVarInt,
                    address,
                    stream.End - address,
                    frame.Type.Intrinsic == Intrinsic.VarIntBig ? 1 : 0,
                    result.Address
                )
            );
            _il.JumpIf(length.Is(VarInt.Cut), ShortOf(stream, stream.End + 1));
            _il.JumpIf(length < 0, _fail);
            _il.Set(value, result);
        });
        stream.Spot = new Spot(_il.Hold(address + length));
        frame.Values[frame.Type.Find(VarInt.ValueField)!] = new Number(value, Number.Unsigned);
        frame.Values[frame.Type.Find(VarInt.LengthField)!] = new Number(length, new IntegerRange(1, VarInt.MaxBytes));
    }

    private ByteOperand ReadWindow(Window window, Cursor stream, Scope scope)
    {
        var run = Cut(window, stream, scope);
        if (window.IsSized && (window.Terminator is not null || window.PadRight is not null))
        {
            run = Trim(run, window);
        }

        return window.Process is null ? run : Process(window.Process, run, scope);
    }

    private ByteOperand Trim(ByteOperand run, Window window)
    {
        if (
            window is not { Terminator: [var terminator], PadRight: null, IncludesTerminator: false }
            || run.Length.Constant is not (> 0 and <= sizeof(long) and var size)
        )
        {
            return run with { Length = _il.Hold(Code.Call(Runtime.Trim, run.Address, run.Length, _il.Object(window))) };
        }

        var word = run.Address.Load((int)size, isBigEndian: false);
        return run with
        {
            Length = _il.Hold(Code.Call(Runtime.FindInWord, word, size, terminator)),
            Word = terminator == 0 ? word : null,
        };
    }

    /// <summary>Moves past a window. A sized one keeps its padding.</summary>
    private ByteOperand Cut(Window window, Cursor stream, Scope scope)
    {
        if (window.IsSized)
        {
            var size = window.Size is null
                ? _il.Hold(EndOf(stream) - stream.Spot.Address)
                : NotNegative(Integer(window.Size, scope));
            if (window.Size is null && !stream.IsOuter)
            {
                var rest = new ByteOperand(stream.Spot.Address, size);
                stream.Spot = new Spot(stream.End);
                return rest;
            }

            return new ByteOperand(Take(stream, size), size);
        }

        var (start, terminator) = (stream.Spot.Address, window.Terminator!);
        var found = _il.Hold(Code.Call(Runtime.Find, start, stream.End - start, _il.Object(terminator)));
        var length = _il.Declare(found + (window.IncludesTerminator ? terminator.Length : 0));
        var next = _il.Declare(start + found + (window.ConsumesTerminator ? terminator.Length : 0));
        When(found < 0, () =>
        {
            var isEnd = !stream.IsOuter ? 1 : RunField(nameof(RecordCursor.BytesAfter)).Is((long)BytesAfter.None);
            _il.JumpIf(window.RequiresTerminator ? 1 : !isEnd, ShortOf(stream, stream.End + 1));
            _il.Set(length, stream.End - start);
            _il.Set(next, stream.End);
        });
        stream.Spot = new Spot(next);
        return new ByteOperand(start, length);
    }

    private ByteOperand Process(ProcessCall call, ByteOperand input, Scope scope)
    {
        Code integer = 0;
        List<ByteOperand> runs = [];
        foreach (var argument in call.Arguments)
        {
            if (argument.Type.Kind == TypeKind.Bytes)
            {
                runs.Add(ToRun(Evaluate(argument, scope), TypeKind.Bytes));
            }
            else
            {
                integer =
                    argument.Type.Kind == TypeKind.Integer
                        ? Integer(argument, scope).Low
                        : throw Refuse($"passes {argument.Type} to {call.Process.Name}");
            }
        }

        runs.AddRange(new ByteOperand(0, 0), new ByteOperand(0, 0));
        var output = NewScratch();
        var allowance = _replay is null ? (Code)_limits.MaxInflatedBytes - _inflated : _limits.MaxInflatedBytes;
        var length = _il.Hold(
            Code.Call(
                Runtime.Process,
                _il.Object(call.Process),
                input.Address,
                input.Length,
                integer,
                runs[0].Address,
                runs[0].Length,
                runs[1].Address,
                runs[1].Length,
                output,
                allowance
            )
        );
        _il.JumpIf(length.Is(Runtime.ProcessTooLarge), _reject);
        _il.JumpIf(length < 0, _fail);
        _il.Set(_inflated, _replay is null ? _inflated + length : _inflated);
        return ContentOf(output);
    }

    private Cursor StreamOver(ByteOperand run)
    {
        var start = _il.Hold(run.Address);
        return new Cursor(
            new Spot(start, 0, run.Length.Constant ?? 0),
            start,
            run.Length.Constant is null ? _il.Hold(start + run.Length) : start + run.Length,
            isOuter: false,
            _replay
        );
    }

    private Code EndOf(Cursor stream) => stream.IsOuter ? Code.Call(Runtime.StreamEnd, _il.Run) : stream.End;

    private Variable IsAtEnd(Cursor stream)
    {
        var spot = stream.Spot;
        var isAtEnd = _il.Declare(
            spot.IsAligned ? spot.Address >= stream.End : (spot.Address >= stream.End) & !(spot.Bits & 7)
        );
        if (stream.IsOuter)
        {
            When(isAtEnd, () =>
            {
                _il.JumpIf(
                    RunField(nameof(RecordCursor.BytesAfter)).Is((long)BytesAfter.Unknown),
                    ShortOf(stream, stream.End + 1)
                );
                _il.Set(isAtEnd, RunField(nameof(RecordCursor.BytesAfter)).Is((long)BytesAfter.None));
            });
        }

        return isAtEnd;
    }

    /// <summary>The cursor that says where a stream stands now.</summary>
    private Cursor CursorOf(Cursor stream)
    {
        var cursor = _cursors.FindLast(active => active.Original == stream.Original) ?? stream;
        return _replay is null || cursor.Replay == _replay
            ? cursor
            : throw Refuse("asks, inside a repeat, where a stream outside it stands");
    }

    /// <summary>One bounds check for a whole run of fixed fields.</summary>
    private void NeedFixedRun(Cursor stream, IEnumerable<Field> fields)
    {
        if (stream.Spot is not { BitState: null, Checked: 0 } spot)
        {
            return;
        }

        var start = new BitCursor((8 - spot.BitsLeft) % 8, spot.BitOrder);
        var end = start;
        foreach (var field in fields)
        {
            if (_sizes.After(field, end) is not { } next)
            {
                break;
            }

            end = next;
        }

        Need(stream, end.Bytes - start.Bytes);
    }
}
