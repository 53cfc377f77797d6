using Ingest.Parsers.Analysis;
using Ingest.Parsers.Compiling.Cases;
using Ingest.Parsers.Compiling.Emitting;
using Ingest.Parsers.Compiling.Operands;
using Ingest.Parsers.Compiling.Runtimes;
using Ingest.Parsers.Compiling.Streams;
using Ingest.Parsers.Compiling.Targets;
using Ingest.Parsers.Interpreting;
using Ingest.Parsers.Model;
using Ingest.Parsers.Records;

namespace Ingest.Parsers.Compiling;

/// <summary>
/// Turns a layout's record into one method that reads records from pinned bytes and writes them to a target, with no
/// object per record. The method only says that a record is bad; the interpreter says why. This class emits the loop
/// over the records, and <see cref="CompilerParts"/> has those that emit its body.
/// </summary>
internal sealed class RecordCompiler
{
    private readonly ILWriter _il;
    private readonly RecordLayout _layout;
    private readonly ReadMode _mode;
    private readonly IRecordEmitter _emitter;
    private readonly Allowances _allowances;
    private readonly ShortExit _shortExit;
    private readonly JumpTarget _reject;
    private readonly LayoutMeasures _measures;

    /// <summary>The address that offset 0 of the input would have.</summary>
    private readonly Code _origin;

    private readonly CompiledState? _state;

    /// <summary>Null unless the method has only some arms of the layout's wide switches.</summary>
    private CaseExits? _caseExits;

    private RecordCompiler(
        RecordLayout layout,
        ReadMode mode,
        IRecordEmitter emitter,
        LayoutMeasures measures,
        ILWriter il
    )
    {
        RefuseIfNeverCompiled(layout);
        _il = il;
        _measures = measures;
        _layout = layout;
        _mode = mode;
        _emitter = emitter;
        _origin = _il.Hold(_il.CursorField(nameof(RecordCursor.Origin)));
        _allowances = new Allowances(_il, layout.Limits);
        _shortExit = new ShortExit(_il);
        _reject = _il.NewTarget();
        if (layout.Records.LayoutTop.State is { } state)
        {
            _state = CompiledState.Open(state, _il.CursorField(nameof(RecordCursor.State)), _il);
            _il.Do(Code.Call(StateRuntime.DropPending, _state.Store));
        }
    }

    /// <exception cref="NotCompilableException">The record needs the interpreter.</exception>
    public static RecordLoop Compile(RecordLayout layout, ReadMode mode, IRecordEmitter emitter)
    {
        var compiler = new RecordCompiler(layout, mode, emitter, new LayoutMeasures(layout.Layout), new ILWriter());
        return compiler._il.Finish(compiler.CompileLoop(choice: null));
    }

    /// <summary>The same, but null if the method would be too large for the JIT to optimise.</summary>
    public static RecordLoop? CompileIfOptimised(RecordLayout layout, ReadMode mode, IRecordEmitter emitter)
    {
        var compiler = new RecordCompiler(layout, mode, emitter, new LayoutMeasures(layout.Layout), new ILWriter());
        var status = compiler.CompileLoop(choice: null);
        return compiler._il.WillBeOptimised ? compiler._il.Finish(status) : null;
    }

    /// <summary>Compiles the record with only some arms of its wide switches.</summary>
    /// <returns>Null if it steps over arms whose values turn out to be used.</returns>
    /// <exception cref="NotCompilableException">Records with these arms need the interpreter.</exception>
    public static RecordLoop? CompileVariant(
        RecordLayout layout,
        ReadMode mode,
        IRecordEmitter emitter,
        LayoutMeasures measures,
        ArmChoice choice
    )
    {
        var compiler = new RecordCompiler(layout, mode, emitter, measures, new ILWriter(choice.Methods));
        var status = compiler.CompileLoop(choice);
        return compiler._caseExits!.HasSteppedOverUsedField ? null : compiler._il.Finish(status);
    }

    private static void RefuseIfNeverCompiled(RecordLayout layout)
    {
        if (layout.Use.KeptFor is { } keeper)
        {
            const string Advice = "; to use what earlier records held, keep it in a parameter with '-state' and '-set'";
            var looksBack =
                layout.Use.Embedding is null && keeper.Expressions().Mentions().Contains(layout.Records.Field);
            throw new NotCompilableException(keeper, $"needs all records in memory at once{(looksBack ? Advice : "")}");
        }

        if (layout.Use.SeeksFor is { } seeker)
        {
            throw new NotCompilableException(
                seeker,
                "may read outside its record; if it does not, give the record's field a size"
            );
        }

        if (!BitConverter.IsLittleEndian)
        {
            throw new NotCompilableException(layout.Records.Field, "is on a big-endian machine");
        }
    }

    /// <returns>The status that the method returns.</returns>
    private Variable CompileLoop(ArmChoice? choice)
    {
        var start = _il.Declare(_origin + _il.CursorField(nameof(RecordCursor.Offset)));
        var lastStart = _il.Declare(_origin + _il.CursorField(nameof(RecordCursor.LastStart)));
        var index = _il.Declare(_il.CursorField(nameof(RecordCursor.Index)));
        var visibleEnd = _il.Hold(_origin + _il.CursorField(nameof(RecordCursor.VisibleEnd)));
        var status = _il.Declare();
        var next = _il.NewTarget();
        var exit = _il.NewTarget();

        var stopped = ExitWith(ReadStatus.Stopped);
        _caseExits = choice is null ? null : new CaseExits(_il, choice, ExitWith(ReadStatus.LacksCase));
        _il.Mark(next);
        _il.JumpIf(start - _origin >= _il.CursorField(nameof(RecordCursor.StopOffset)), stopped);
        _il.JumpIf(index >= _il.CursorField(nameof(RecordCursor.StopIndex)), stopped);
        var (end, isLast) = CompileRecord(start, visibleEnd, index);
        _il.Set(lastStart, start);
        _il.Set(start, end);
        _il.Set(index, index + 1);
        _il.JumpIf(isLast, ExitWith(ReadStatus.Ended));
        _il.Jump(next);

        _shortExit.Emit(_origin);
        _il.Jump(ExitWith(ReadStatus.Short));

        _il.Mark(_reject);
        _il.Set(status, (long)ReadStatus.Failed);

        _il.Mark(exit);
        _il.SetCursorField(nameof(RecordCursor.Offset), start - _origin);
        _il.SetCursorField(nameof(RecordCursor.LastStart), lastStart - _origin);
        _il.SetCursorField(nameof(RecordCursor.Index), index);
        return status;

        JumpTarget ExitWith(ReadStatus outcome)
        {
            return _il.RarePath(() =>
            {
                _il.Set(status, (long)outcome);
                _il.Jump(exit);
            });
        }
    }

    /// <summary>Reads one record, and has the target write it.</summary>
    private (Code End, Code IsLast) CompileRecord(Code start, Code visibleEnd, Code index)
    {
        var field = _layout.Records.Field;
        var streamStart = Code.Call(CursorRuntime.StreamStart, _il.Cursor);
        var stream = new CompiledStream(new ReadPosition(start), streamStart, visibleEnd) { HoldsRecords = true };
        var parts = new CompilerParts(_il, _layout, _mode, stream, _allowances, _shortExit, _measures, _caseExits);
        var holder = new HeaderNode(Code.Call(HeaderRuntime.Holder, _il.Cursor), _layout.Records.Containers.Count);
        var context = new CompileContext(field, holder, _reject)
        {
            Index = IntegerOperand.Amount(index),
            IsVerified = _mode.Passed is not null,
            State = _state,
        };

        _allowances.StartRecord();
        _caseExits?.StartRecord();
        var item = parts.Fields.ReadItem(field, stream, context);
        var end = _il.Hold(stream.Position.Address);
        CheckLength(start, end, parts.Sizes);
        DropUnreadBits(stream);

        Code isLast = 0;
        if (field.Repeat == Repeat.Until)
        {
            isLast = _il.Hold(parts.Expressions.EvaluateCondition(field.RepeatExpr!, context with { Item = item }));
        }

        if (_mode.WritesOutput)
        {
            var record = new CompiledRecord(item, new BytesOperand(start, end - start), Offset: start - _origin);
            _caseExits?.StartWriting();
            _emitter.EmitRecord(record, new EmitContext(parts, context));
        }

        if (_state is not null)
        {
            _il.Do(Code.Call(StateRuntime.EndRecord, _state.Store));
        }

        return (end, isLast);
    }

    /// <summary>An empty record is bad. One past the limit counts as short, and the framer says why.</summary>
    private void CheckLength(Code start, Code end, StaticSizes sizes)
    {
        var maxBytes = _layout.Limits.MaxRecordBytes;
        var fixedBytes = sizes.After(_layout.Records.Field.Reading!, start: default)?.Bytes;
        var alwaysFits = fixedBytes > 0 && fixedBytes <= maxBytes;
        if (!alwaysFits)
        {
            _il.JumpIf(end.Is(start), _reject);
            _il.JumpIf(end - start > maxBytes, _shortExit.Needing(end));
        }
    }

    /// <summary>Records start on a byte, so a record is bad if the next one would begin with its unread bits.</summary>
    private void DropUnreadBits(CompiledStream stream)
    {
        if (!stream.Position.IsAligned && StaticSizes.MayStartWithBits(_layout.Records.Field.Reading!))
        {
            _il.JumpIf(stream.Position.UnreadBitCount, _reject);
        }

        stream.Position = stream.Position.After(bytes: 0);
    }
}
