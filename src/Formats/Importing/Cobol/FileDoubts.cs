using Ingest.Parsers.Diagnostics;

namespace Ingest.Formats.Importing.Cobol;

/// <summary>Warns where the source hints at another kind of file than the options describe.</summary>
/// <param name="record">It has been measured.</param>
internal sealed class FileDoubts(DataItem record, FileDescription? file, CobolOptions options)
{
    private bool IsPlainFixed =>
        options is { Descriptor: null, RecordBytes: null, IsLineSequential: false, StoresOnlyUsedSlots: null };

    /// <param name="forms">The other 01 levels that describe the record's bytes.</param>
    public IEnumerable<Diagnostic> Find(List<DataItem> forms, bool isEncodingAssumed)
    {
        Diagnostic?[] doubts =
        [
            Keyed(),
            Size(forms),
            BinaryInLines(),
            Varchar(),
            isEncodingAssumed ? EbcdicLines() : null,
        ];
        return doubts.OfType<Diagnostic>();
    }

    private Diagnostic? Keyed() =>
        file?.Keyed?.Place.Warning(
            "An indexed or relative file has a structure of its compiler's own. The layout reads only its records, "
                + "once they are copied to a sequential file."
        );

    private Diagnostic? Size(List<DataItem> forms)
    {
        const string Described = "add --rdw be, with --rdw-excludes-itself for GnuCOBOL";
        if (!IsPlainFixed)
        {
            return null;
        }

        if (file?.Varying is { } clause)
        {
            return clause.Place.Warning(
                "The file's records vary in length, but the layout reads fixed ones. "
                    + $"If each has a descriptor word, {Described}."
            );
        }

        var longest = forms.Append(record).Max(form => form.TotalBytes);
        if (file?.FixedSize is { } stated && int.Parse(stated.Text) is > 0 and var size)
        {
            return size == longest
                ? null
                : stated.Place.Warning(
                    $"The FD gives records {size} bytes, but '{record}' is read with {longest}. "
                        + "Say which the file has with --record-size, or check --binary-sizes."
                );
        }

        return forms
            .Find(form => form.TotalBytes != longest)
            ?.Start.Place.Warning(
                $"The forms of this record differ in length, and every record is read with {longest} bytes, "
                    + "as the longest "
                    + $"has. Give the size with --record-size or, if each record has a descriptor word, {Described}."
            );
    }

    private Diagnostic? BinaryInLines()
    {
        var binary = record.Subtree.FirstOrDefault(item => item is { IsGroup: false, IsPrintable: false });
        return !options.IsLineSequential
            ? null
            : binary?.Start.Place.Warning(
                $"'{binary}' is not text, and some of its values hold the byte of a line end, "
                    + "which cuts the record in two. "
                    + "If no line is shortened, read fixed records instead, "
                    + "with a --record-size that counts the line end."
            );
    }

    private Diagnostic? Varchar()
    {
        var inner = record.Subtree.FirstOrDefault(item =>
            item.VarcharLength is not null && item.Offset + item.Bytes < record.TotalBytes
        );
        return options is not { Descriptor: not null, StoresOnlyUsedText: null }
            ? null
            : inner?.Start.Place.Warning(
                $"'{inner}' is taken to fill its {inner.Bytes} bytes. If the next field follows its last character, "
                    + "as after an unload with NOPAD, add --varchar used; --varchar all confirms this reading."
            );
    }

    private Diagnostic? EbcdicLines() =>
        !options.IsLineSequential
            ? null
            : (file?.Lines ?? record.Start).Place.Warning(
                "The lines are read as EBCDIC, each ending in NL. For a file from GnuCOBOL, Unix or Windows, "
                    + "add --encoding ascii."
            );
}
