using Ingest.Parsers.Interpreting;
using Ingest.Parsers.Model;
using Ingest.Parsers.Planning;
using Ingest.Parsers.Records;

namespace Ingest.Parsers.Framing;

/// <summary>
/// Reads an input's header in full, so that a bad one fails before any row, and decoders never go back to the input for
/// it.
/// </summary>
internal static class InputHeader
{
    /// <exception cref="DataException">The header is bad, or cannot be stored.</exception>
    public static RecordArea Read(RecordProbe probe, ByteSource source)
    {
        // An item that was dropped would lose the instances that are read for the decoders here.
        var use = probe.Plan.Use;
        probe.Cursor.Interpreter.KeepsAllItems =
            VisitsInstances(probe.Plan) && use.Live.Any(field => field.Kind == FieldKind.ReadInstance);
        try
        {
            return ReadWhole(probe, source);
        }
        finally
        {
            probe.Cursor.Interpreter.KeepsAllItems = false;
        }
    }

    private static bool VisitsInstances(ReadPlan plan) => plan.Use.HeaderField is not null && !plan.NeedsRandomAccess;

    private static RecordArea ReadWhole(RecordProbe probe, ByteSource source)
    {
        var (plan, interpreter) = (probe.Plan, probe.Cursor.Interpreter);
        if (plan.NeedsCompleteInput && source.Length > plan.Options.Limits.MaxRecordBytes && !plan.HasRecordStream)
        {
            throw new DataException(
                RejectKind.Limit,
                "the layout reads its input as one record, "
                    + $"and {source.Length} bytes are past the limit of {plan.Options.Limits.MaxRecordBytes}; "
                    + $"mark the repeated field with '-records: true', or raise {plan.Options.Limits.Names.MaxRecordBytes}",
                null,
                0,
                0
            );
        }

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

        interpreter.StartRecord();
        probe.TryHeader(area);
        if (VisitsInstances(plan))
        {
            VisitInstances(top, area, plan.Use.Live, (node, field) =>
                interpreter.GetOrNull(node, field, isLenient: true)
            );
        }

        area.HeldBytes += interpreter.HeldBytes;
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

    /// <summary>
    /// Reads those of the header's positioned instances that are among <paramref name="wanted"/>, outer ones first.
    /// </summary>
    public static void VisitInstances(
        Value? value,
        RecordArea area,
        IReadOnlySet<Field> wanted,
        Func<Node, Field, Value?> read
    )
    {
        if (value is ArrayValue array)
        {
            foreach (var item in array.Items)
            {
                VisitInstances(item, area, wanted, read);
            }
        }
        else if (value is Node node)
        {
            foreach (
                var field in node.Type.Fields.Where(field =>
                    field.Reading is not null && field != area.Field && wanted.Contains(field)
                )
            )
            {
                VisitInstances(
                    field.Kind == FieldKind.Sequence ? node.Slots[field.Slot]?.Value : read(node, field),
                    area,
                    wanted,
                    read
                );
            }
        }
    }
}
