using Ingest.Parsers.Framing.Probing;
using Ingest.Parsers.Interpreting;
using Ingest.Parsers.Model;
using Ingest.Parsers.Planning;
using Ingest.Parsers.Records;

namespace Ingest.Parsers.Readers;

/// <summary>
/// Reads an input's header in full, so that a bad one fails before any record, and so that decoders need not go back
/// to the input for what their records use of it.
/// </summary>
internal static class InputHeader
{
    /// <exception cref="DataException">The header is bad, or the target cannot take it.</exception>
    public static RecordArea Read(ProbePool probes, ByteSource source)
    {
        var plan = probes.Plan;
        RefuseOversizedInput(plan, source);
        using var lease = probes.Borrow();
        var interpreter = lease.Probe.Cursor.Interpreter;

        // An item that was dropped would lose the instances that are read for the decoders here.
        var readsInstances = plan.Use.HeaderField is not null && !plan.NeedsRandomAccess;
        var keepsAllItems = readsInstances && plan.Use.Live.Any(field => field.Kind == FieldKind.ReadInstance);
        using var inMode = interpreter.Use(keepsAllItems ? new ReadMode { KeepsAllItems = true } : ReadMode.Default);
        var area = ReadUpToRecords(plan, source, interpreter);
        interpreter.StartRecord();
        lease.Probe.TryHeader(area);
        if (readsInstances)
        {
            area.VisitInstances(plan.Use.Live, (node, field) => interpreter.GetOrNull(node, field, isLenient: true));
        }

        area.HeldBytes += interpreter.HeldBytes;
        area.HeaderState?.IsSealed = true;
        return area;
    }

    private static void RefuseOversizedInput(ReadPlan plan, ByteSource source)
    {
        var limits = plan.Options.Limits;
        if (plan.NeedsCompleteInput && source.Length > limits.MaxRecordBytes && !plan.HasRecordStream)
        {
            var cause =
                "the layout reads its input as one record, "
                + $"and {source.Length} bytes are past the limit of {limits.MaxRecordBytes}; "
                + $"mark the repeated field with '-records: true', or raise {limits.Names.MaxRecordBytes}";
            throw new DataException(RejectKind.Limit, cause, path: null, offset: 0, byteCount: 0);
        }
    }

    private static RecordArea ReadUpToRecords(ReadPlan plan, ByteSource source, Interpreter interpreter)
    {
        var top = plan.Begin(source, interpreter);
        var area = plan.Use.Embedding is null
            ? RecordArea.Open(plan.Records, top, interpreter)
            : RecordArea.OpenEmbedded(plan.Records, top, interpreter);
        area.HeldBytes = interpreter.HeldBytes;
        if (plan.Use is { Embedding: null, KeptFor: { } neededBy })
        {
            area.Keep(interpreter, neededBy);
            area.HeldBytes += interpreter.HeldBytes;
            TryFooter(area, interpreter);
        }

        return area;
    }

    /// <summary>Kept records may use the footer. If it is bad, the framer says so when it gets there.</summary>
    private static void TryFooter(RecordArea area, Interpreter interpreter)
    {
        try
        {
            if (area.KeptFailure is null)
            {
                area.ReadFooter(area.Kept!.Ranges is [.., var last] ? last.End : area.Start, interpreter);
            }
        }
        catch (DataException)
        {
            area.ForgetFooter();
        }
    }
}
