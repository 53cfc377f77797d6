using Ingest.Parsers.Interpreting;
using Ingest.Parsers.Rows;
using Ingest.Parsers.Values;

namespace Ingest.Parsers.Decoding;

/// <summary>Runs records in the interpreter, and leaves the reason for a failure in the run.</summary>
internal sealed class InterpretedRunner(LoadPlan plan, RunMode mode)
{
    public RunStatus Run(RecordRun run)
    {
        var interpreter = run.Interpreter;
        var source = plan.Use.SeeksFor is null ? run.VisibleBytes() : run.Area.Stream.Source;
        (interpreter.Opaque, interpreter.SkipsChecks) = (mode.Opaque, mode.SkipsChecks);
        interpreter.ChecksumShortcut = run.IndexesChecksums
            ? (algorithm, range) => range.Source == source ? run.LookUp(algorithm, range.Start, range.End) : null
            : null;
        interpreter.ChecksUsual = mode.ChecksUsual;
        run.Failure = null;
        try
        {
            var status = RunStatus.Stopped;
            while (status == RunStatus.Stopped && run.Offset < run.StopOffset && run.Index < run.StopIndex)
            {
                status =
                    plan.Use.Embedding is not null ? RunEmbedded(run)
                    : run.Area.Kept is { } kept ? RunKept(run, kept)
                    : RunRecord(run, source);
            }

            return status;
        }
        catch (DataException failure)
        {
            (run.Failure, run.NeededEnd) = (failure, failure.NeededEnd ?? 0);
            return failure.NeededEnd is null ? RunStatus.Failed : RunStatus.Short;
        }
        catch (BufferLimitException tooLarge)
        {
            run.Failure = new DataException(RejectKind.Limit, tooLarge.Message, null, run.Offset, 0);
            return RunStatus.Failed;
        }
        finally
        {
            (interpreter.Opaque, interpreter.SkipsChecks, interpreter.ChecksumShortcut) = (null, false, null);
            interpreter.ChecksUsual = false;
        }
    }

    private RunStatus RunRecord(RecordRun run, ByteSource source)
    {
        var cursor = run.Area.Stream.Fork(run.Offset, source);
        var place = new Place(run.Area.Holder, run.Area.Field, run.Index);
        run.Interpreter.StartRecord(cursor);
        var item = run.Interpreter.ReadRecord(place, cursor, out var isLast);
        return Accept(run, item, place, new ByteRange(source, run.Offset, cursor.Offset), isLast);
    }

    private RunStatus RunKept(RecordRun run, ArrayValue kept)
    {
        var index = (int)run.Index;
        if (index >= kept.Items.Count)
        {
            throw run.Area.KeptFailure
                ?? new DataException(RejectKind.Invalid, "no record starts here", null, run.Offset, 0);
        }

        run.Interpreter.StartRecord();
        var isLast =
            index == kept.Items.Count - 1
            && run.Area.KeptFailure is null
            && run.Area.Field.Repeat == Model.Repeat.Until;
        return Accept(
            run,
            kept.Items[index],
            new Place(run.Area.Holder, run.Area.Field, index),
            kept.Ranges[index],
            isLast
        );
    }

    private RunStatus RunEmbedded(RecordRun run)
    {
        var (area, end) = (run.Area, run.Area.Stream.Size);
        if (!Fits(run, end))
        {
            return RunStatus.Short;
        }

        for (var index = 0; mode.WritesRows && index < area.Kept!.Items.Count; index++)
        {
            var range = area.Kept.Ranges[index];
            run.Interpreter.StartRecord();
            run.Writer.WriteRecord(
                area.Kept.Items[index],
                new Place(area.Holder, area.Field, index),
                range,
                range.Start + (range.Source.Origin?.Start ?? 0),
                run.RowOrigin,
                run.Rows!
            );
        }

        return Advance(run, end, isLast: false);
    }

    private RunStatus Accept(RecordRun run, Value? item, Place place, ByteRange range, bool isLast)
    {
        if (!Fits(run, range.End))
        {
            return RunStatus.Short;
        }

        if (mode.WritesRows)
        {
            run.Writer.WriteRecord(item, place, range, range.Start, run.RowOrigin, run.Rows!);
        }

        return Advance(run, range.End, isLast);
    }

    private bool Fits(RecordRun run, long end)
    {
        run.NeededEnd = end;
        return end <= run.VisibleEnd && end - run.Offset <= plan.Options.Limits.MaxRecordBytes;
    }

    private static RunStatus Advance(RecordRun run, long end, bool isLast)
    {
        (run.LastStart, run.Offset) = (run.Offset, end);
        run.Index++;
        return isLast ? RunStatus.Ended : RunStatus.Stopped;
    }
}
