using Ingest.Parsers.Interpreting;
using Ingest.Parsers.Model;
using Ingest.Parsers.Rows;

namespace Ingest.Parsers.Decoding;

/// <summary>Reads an input's header in full, so that a bad one fails before any row, and decoders never go back to the input for it.</summary>
internal static class InputHeader
{
    /// <exception cref="DataException">The header is bad, or cannot be stored.</exception>
    public static RecordArea Read(BatchDecoder decoder, ByteSource source)
    {
        var (plan, interpreter) = (decoder.Plan, decoder.Run.Interpreter);
        if (plan.NeedsCompleteInput && source.Length > plan.Options.Limits.MaxRecordBytes && !plan.HasRecordStream)
        {
            throw new DataException(RejectKind.Limit, $"the layout reads its input as one record, and {source.Length} bytes are past the limit of {plan.Options.Limits.MaxRecordBytes}; "
                + "mark the repeated field with '-records: true', or raise --max-record-size", null, 0, 0);
        }

        var top = plan.Begin(source, interpreter);
        var area = plan.Use.Embedding is null ? RecordArea.Open(plan.Records, top, interpreter) : RecordArea.OpenEmbedded(plan.Records, top, interpreter);
        if (plan.Use is { Embedding: null, KeptFor: { } neededBy })
        {
            area.Keep(interpreter, neededBy);
            TryFooter(area, interpreter);
        }

        interpreter.StartRecord();
        decoder.TryHeader(area);
        if (plan.Use.HeaderField is not null && !plan.NeedsRandomAccess)
        {
            ReadInstances(top, area, plan, interpreter);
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

    private static void ReadInstances(Value? value, RecordArea area, LoadPlan plan, Interpreter interpreter)
    {
        if (value is ArrayValue array)
        {
            array.Items.ForEach(item => ReadInstances(item, area, plan, interpreter));
        }
        else if (value is Node node)
        {
            foreach (var field in node.Type.Fields.Where(field => field.Reading is not null && field != area.Field && plan.Use.Live.Contains(field)))
            {
                ReadInstances(field.Kind == FieldKind.Sequence ? node.Slots[field.Slot]?.Value : interpreter.GetOrNull(node, field, isLenient: true), area, plan, interpreter);
            }
        }
    }
}
