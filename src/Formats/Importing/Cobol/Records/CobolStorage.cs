using Ingest.Formats.Importing.Cobol.Items;
using Ingest.Formats.Importing.Cobol.Options;
using Ingest.Formats.Importing.Shapes;
using Ingest.Parsers.Diagnostics;

namespace Ingest.Formats.Importing.Cobol.Records;

/// <summary>Gives the items of a record their offsets and sizes, as one compiler does.</summary>
internal sealed class CobolStorage(ElementaryFields fields)
{
    public ElementaryFields Fields { get; } = fields;

    /// <summary>Sets the offset and size of the item and of all beneath it.</summary>
    /// <exception cref="DiagnosticException">One of them cannot be mapped.</exception>
    public void Measure(DataItem item, long offset = 0)
    {
        if ((item.Problem ?? Mismatch(item)) is { } problem)
        {
            throw problem;
        }

        item.Offset = item.IsGroup ? offset : Shape.AlignUp(offset, AlignmentOf(item));
        var end = item.IsGroup ? offset : item.Offset + Fields.Read(item).Bytes;
        foreach (var area in item.Areas())
        {
            MeasureArea(area, end);
            end = area.Max(child => child.End);
        }

        // Slack bytes end each occurrence, so that the next is aligned like the first.
        var isTableOfGroups = item is { IsGroup: true, Occurs: not null };
        var alignment = isTableOfGroups ? item.Subtree.Where(entry => !entry.IsGroup).Max(AlignmentOf) : 1;
        item.Bytes = Shape.AlignUp(end - item.Offset, alignment);
        if (item.Bytes > Shape.MaxBytes || item.TotalBytes > Shape.MaxBytes)
        {
            throw item.Start.Error($"'{item}' is larger than {Shape.MaxBytes >> 30} GiB. Check its OCCURS clauses.");
        }
    }

    /// <param name="area">An item, and those that redefine it.</param>
    private void MeasureArea(List<DataItem> area, long offset)
    {
        Measure(area[0], offset);
        foreach (var (index, overlay) in area.Index())
        {
            if (overlay.Redefines is not { } redefined)
            {
                continue;
            }

            if (!area.Take(index).Any(earlier => earlier.IsNamed(redefined) || earlier.Name is null))
            {
                throw redefined.Error(
                    $"'{overlay}' redefines {redefined}, "
                        + "which is not the entry before it on its level. Move it to just after that entry."
                );
            }

            Measure(overlay, area[0].Offset);
        }
    }

    /// <summary>The error in an item whose picture, usage and children do not go together.</summary>
    private static DiagnosticException? Mismatch(DataItem item)
    {
        if (item is { IsGroup: true, Picture: not null })
        {
            return item.Start.Error(
                $"'{item}' has both a picture and entries beneath it. Check the level number of '{item.Children[0]}'."
            );
        }

        var needsNoPicture = item.IsGroup || item.Usage is Usage.Float or Usage.Double || item.Width is not null;
        if (needsNoPicture)
        {
            return null;
        }

        if (item.Picture is not { } picture)
        {
            return item.Start.Error(
                $"'{item}' has no picture and no entries beneath it, so its size is unknown. Add a PIC clause."
            );
        }

        var isCharacters = item.Usage is Usage.Display or Usage.National or Usage.DoubleByte;
        var isSizedInBytes =
            item.Usage is Usage.CompactBinary or Usage.NativeBinary
            && picture is { Kind: PictureKind.Text, Positions: <= 8 };
        if (picture.Kind == PictureKind.Number || isCharacters || isSizedInBytes)
        {
            return null;
        }

        return item.Start.Error($"'{item}' is binary or packed, so its picture can hold only 9, S, V and P.");
    }

    private int AlignmentOf(DataItem item)
    {
        // GnuCOBOL does not pass a group's SYNC down, and no compiler moves an item off the one that it redefines.
        var isGnuCobol = Fields.BinarySizes == BinarySizes.GnuCobol;
        var isSynchronized = isGnuCobol ? item.IsSynchronized : item.Lineage.Any(entry => entry.IsSynchronized);
        var isAlignable =
            item.Usage is Usage.Binary or Usage.NativeBinary or Usage.Float or Usage.Double
            || (item.Usage == Usage.CompactBinary && isGnuCobol);
        if (!isSynchronized || !isAlignable || item.Redefines is not null)
        {
            return 1;
        }

        return Fields.Read(item).Bytes switch
        {
            2 => 2,
            4 => 4,
            8 when Fields.BinarySizes == BinarySizes.Ibm && item.Usage != Usage.Double => 4,
            8 => 8,
            _ => 1,
        };
    }
}
