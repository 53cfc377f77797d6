using System.Reflection;
using Ingest.Parsers.Analysis;
using Ingest.Parsers.Buffers;
using Ingest.Parsers.Interpreting;
using Ingest.Parsers.Model;
using Ingest.Parsers.Records;

namespace Ingest.Parsers.Compiling;

/// <summary>
/// Turns a layout's record into one method that reads records from pinned bytes and writes them to a target, with no object
/// per record. All types are inlined. The method only says that a record is bad; the interpreter says why.
/// </summary>
internal sealed partial class RecordCompiler
{
    /// <summary>Beyond these the JIT takes longer than most loads, or refuses the method.</summary>
    private const int MaxCodeBytes = 1 << 20;
    private const int MaxVariables = 30_000;

    private readonly Emitter _il = new();
    private readonly RecordLayout _layout;
    private readonly ReadMode _mode;
    private readonly IRecordEmitter _emitter;
    private readonly Limits _limits;
    private readonly IntegerRanges _ranges;
    private readonly StaticSizes _sizes = new();

    /// <summary>The address that offset 0 of the input would have.</summary>
    private readonly Code _origin;
    private readonly Variable _elements;
    private readonly Variable _inflated;
    private readonly Variable _neededEnd;

    /// <summary>
    /// Where a record goes that needs more input, and one that is bad beyond what <c>-lenient</c> forgives.
    /// </summary>
    private readonly Target _short;
    private readonly Target _reject;

    /// <summary>
    /// Where bad data goes, and a use of an absent value. Both lead to NULL while some instances are compiled.
    /// </summary>
    private Target _fail;
    private Target _absent;

    /// <summary>The field being compiled, to name in a refusal.</summary>
    private Field _field;
    private int _scratchSites;

    private RecordCompiler(RecordLayout layout, ReadMode mode, IRecordEmitter emitter)
    {
        _emitter = emitter;
        (_layout, _mode, _limits, _field) = (layout, mode, layout.Limits, layout.Records.Field);
        _ranges = new IntegerRanges(layout.Layout);
        _origin = _il.Hold(RunField(nameof(RecordCursor.Origin)));
        (_elements, _inflated, _neededEnd) = (_il.Declare(), _il.Declare(), _il.Declare());
        _short = _il.NewTarget();
        _fail = _absent = _reject = _il.NewTarget();
        _isVerified = mode.Passed is not null;
    }

    public static FieldInfo CursorField { get; } = FieldOf<ByteBuffer>(nameof(ByteBuffer.Cursor));

    public Emitter Il => _il;

    public Code Origin => _origin;

    public Target Reject => _reject;

    public Field Field
    {
        get => _field;
        set => _field = value;
    }

    /// <exception cref="NotCompilableException">The record needs the interpreter.</exception>
    public static RecordLoop Compile(RecordLayout layout, ReadMode mode, IRecordEmitter emitter)
    {
        if (layout.Use.KeptFor is { } keeper)
        {
            throw new NotCompilableException(keeper, "needs all records in memory at once");
        }

        if (layout.Use.SeeksFor is { } seeker)
        {
            throw new NotCompilableException(
                seeker,
                "may read outside its record; if it does not, give the record's field a size"
            );
        }

        return BitConverter.IsLittleEndian
            ? new RecordCompiler(layout, mode, emitter).CompileLoop()
            : throw new NotCompilableException(layout.Records.Field, "is on a big-endian machine");
    }

    public static FieldInfo FieldOf<T>(string name) =>
        typeof(T).GetField(name, BindingFlags.Instance | BindingFlags.NonPublic)!;

    private Code RunField(string name) => _il.Run.Field(FieldOf<RecordCursor>(name));

    private void SetRunField(string name, Code value) => _il.Set(_il.Run, FieldOf<RecordCursor>(name), value);

    private RecordLoop CompileLoop()
    {
        var position = _il.Declare(_origin + RunField(nameof(RecordCursor.Offset)));
        var lastStart = _il.Declare(_origin + RunField(nameof(RecordCursor.LastStart)));
        var index = _il.Declare(RunField(nameof(RecordCursor.Index)));
        var end = _il.Hold(_origin + RunField(nameof(RecordCursor.VisibleEnd)));
        var status = _il.Declare();
        var (next, exit) = (_il.NewTarget(), _il.NewTarget());
        Target Exit(ReadStatus outcome) =>
            _il.Rarely(() =>
            {
                _il.Set(status, (long)outcome);
                _il.Jump(exit);
            });

        var stopped = Exit(ReadStatus.Stopped);
        _il.Mark(next);
        _il.JumpIf(position - _origin >= RunField(nameof(RecordCursor.StopOffset)), stopped);
        _il.JumpIf(index >= RunField(nameof(RecordCursor.StopIndex)), stopped);
        var (recordEnd, isLast) = CompileRecord(position, end, index);
        _il.Set(lastStart, position);
        _il.Set(position, recordEnd);
        _il.Set(index, index + 1);
        _il.JumpIf(isLast, Exit(ReadStatus.Ended));
        _il.Jump(next);

        _il.Mark(_short);
        SetRunField(nameof(RecordCursor.NeededEnd), _neededEnd - _origin);
        _il.Jump(Exit(ReadStatus.Short));
        _il.Mark(_reject);
        _il.Set(status, (long)ReadStatus.Failed);
        _il.Mark(exit);
        SetRunField(nameof(RecordCursor.Offset), position - _origin);
        SetRunField(nameof(RecordCursor.LastStart), lastStart - _origin);
        SetRunField(nameof(RecordCursor.Index), index);
        return _il.Finish(status);
    }

    private (Code End, Code IsLast) CompileRecord(Code start, Code end, Code index)
    {
        var field = _layout.Records.Field;
        var stream = _outer = new Cursor(
            new Spot(start),
            Code.Call(Runtime.StreamStart, _il.Run),
            end,
            isOuter: true,
            null
        );
        var scope = new Scope(
            new HeaderNode(Code.Call(HeaderRuntime.Holder, _il.Run), _layout.Records.Containers.Count),
            null,
            Number.Amount(index)
        );
        _il.Set(_elements, 0);
        _il.Set(_inflated, 0);
        var item = ReadItem(field, stream, scope);
        var recordEnd = _il.Hold(stream.Spot.Address);
        if (_sizes.After(field.Reading!, default) is not { Bytes: > 0 and var bytes } || bytes > _limits.MaxRecordBytes)
        {
            _il.JumpIf(recordEnd.Is(start), _reject);
            _il.JumpIf(recordEnd - start > _limits.MaxRecordBytes, ShortOf(stream, recordEnd));
        }

        if (!stream.Spot.IsAligned && StaticSizes.MayStartWithBits(field.Reading!))
        {
            _il.JumpIf(stream.Spot.Bits & 7, _reject);
        }

        stream.Spot = stream.Spot.After(0);
        var isLast = field.Repeat == Repeat.Until ? _il.Hold(Test(field.RepeatExpr!, scope with { Item = item })) : 0;
        if (_mode.WritesOutput)
        {
            _emitter.EmitRecord(this, item, new ByteOperand(start, recordEnd - start));
        }

        return (recordEnd, isLast);
    }

    public Code NewScratch() => _il.Hold(Code.Call(Runtime.Scratch, _il.Run, _scratchSites++));

    public ByteOperand ContentOf(Code scratch)
    {
        var start = _il.Hold(scratch.Field(FieldOf<ByteBuffer>(nameof(ByteBuffer.Start))));
        return new ByteOperand(start, _il.Hold(scratch.Field(CursorField) - start));
    }

    public Operand Unless(Code isBad, Operand value)
    {
        _il.JumpIf(isBad, _fail);
        return value;
    }

    private void CheckSize()
    {
        if (
            _il.CodeBytes > MaxCodeBytes
            || _il.VariableCount > MaxVariables
            || !System.Runtime.CompilerServices.RuntimeHelpers.TryEnsureSufficientExecutionStack()
        )
        {
            throw Refuse("makes the record's code too large");
        }
    }

    public NotCompilableException Refuse(string what) => new(_field, what);

    /// <summary>What names mean in an expression: the node it is written in, <c>_</c> and <c>_index</c>.</summary>
    private readonly record struct Scope(Operand Self, Operand? Item = null, Number? Index = null);
}
