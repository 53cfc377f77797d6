using Ingest.Formats.Importing.Cobol.Items;
using Ingest.Formats.Importing.Cobol.Options;
using Ingest.Formats.Importing.Ksy;

namespace Ingest.Formats.Importing.Cobol.Records;

/// <summary>
/// Lets a field keep the part of it that a short record has. Offsets count from the start of the field's stream.
/// </summary>
internal sealed class ShortRecords(CobolOptions options)
{
    /// <summary>A record that has lost its trailing blanks may end within such an item, which is still whole.</summary>
    public static bool CanBeCut(DataItem item) =>
        item is { Picture.Kind: PictureKind.Text or PictureKind.EditedNumber, Usage: Usage.Display };

    /// <summary>Text and filler keep the bytes that are there.</summary>
    public static KsyField Cut(KsyField field, long start, long end)
    {
        var present = start == 0 ? "_io.size" : $"_io.size - {start}";
        var size = end - start == 1 ? null : $"_io.size < {end} ? {present} : {end - start}";
        return field.With("size", size).With("if", $"_io.size > {start}");
    }

    /// <summary>A table keeps the occurrences that are there.</summary>
    public KsyField CutTable(KsyField field, DataItem table, long start)
    {
        var left = $"_io.size - {start}";
        if (MayEndInOccurrence(table))
        {
            var inOccurrence = $"{left} - _index * {table.Bytes}";
            field = field.With("size", $"{inOccurrence} < {table.Bytes} ? {inOccurrence} : {table.Bytes}");
            left += $" + {table.Bytes - 1}";
        }

        var count = $"_io.size < {start + table.TotalBytes} ? ({left}) / {table.Bytes} : {table.Occurs}";
        return field.Repeated(count).With("if", $"_io.size > {start}");
    }

    public bool MayEndInOccurrence(DataItem table) =>
        table is { Occurs: not null, Bytes: > 0 } && !table.Subtree.Any(VariesInSize) && table.Subtree.Any(CanBeCut);

    private bool VariesInSize(DataItem item) =>
        item.DependingOn.Count > 0 || (item.VarcharLength is not null && options.StoresOnlyUsedText == true);
}
