using Ingest.Formats.Importing.Cobol.Items;
using Ingest.Formats.Importing.Cobol.Options;
using Ingest.Parsers.Diagnostics;

namespace Ingest.Formats.Importing.Cobol.Files;

/// <summary>Warns where the source hints at another kind of file than the options describe.</summary>
/// <param name="record">It has been measured.</param>
internal sealed class FileDoubts(DataItem record, FileDescription? file, CobolOptions options)
{
    private bool IsPlainFixed =>
        options is { Descriptor: null, RecordBytes: null, IsLineSequential: false, StoresOnlyUsedSlots: null };

    /// <param name="forms">All the 01 levels that describe the record's bytes.</param>
    public IEnumerable<Diagnostic> Find(List<DataItem> forms, bool isEncodingAssumed)
    {
        Diagnostic?[] doubts =
        [
            Keyed(),
            Size(forms),
            BinaryInLines(),
            Varchar(),
            isEncodingAssumed && options.IsLineSequential ? EbcdicLines() : null,
        ];
        return doubts.OfType<Diagnostic>();
    }

    private Diagnostic? Keyed() =>
        file?.Keyed?.Warning(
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
            return clause.Warning(
                "The file's records vary in length, but the layout reads fixed ones. "
                    + $"If each has a descriptor word, {Described}."
            );
        }

        var longest = forms.Append(record).Max(form => form.TotalBytes);
        var stated = file?.FixedSize;
        var size = stated is null ? 0 : int.Parse(stated.Text);
        if (stated is not null && size > 0)
        {
            return size == longest
                ? null
                : stated.Warning(
                    $"The FD gives records {size} bytes, but '{record}' is read with {longest}. "
                        + "Say which the file has with --record-size, or check --binary-sizes."
                );
        }

        var shorter = forms.Find(form => form.TotalBytes != longest);
        return shorter?.Start.Warning(
            $"The forms of this record differ in length, and every record is read with the longest, {longest} bytes. "
                + $"Give the size with --record-size or, if each record has a descriptor word, {Described}."
        );
    }

    private Diagnostic? BinaryInLines()
    {
        if (!options.IsLineSequential)
        {
            return null;
        }

        var binary = record.Subtree.FirstOrDefault(item => item is { IsGroup: false, IsPrintable: false });
        return binary?.Start.Warning(
            $"'{binary}' is not text, and some of its values hold the byte of a line end, "
                + "which cuts the record in two. "
                + "If no line is shortened, read fixed records instead, "
                + "with a --record-size that counts the line end."
        );
    }

    private Diagnostic? Varchar()
    {
        if (options is not { Descriptor: not null, StoresOnlyUsedText: null })
        {
            return null;
        }

        var inner = record.Subtree.FirstOrDefault(item =>
            item.VarcharLength is not null && item.End < record.TotalBytes
        );
        return inner?.Start.Warning(
            $"'{inner}' is taken to fill its {inner.Bytes} bytes. If the next field follows its last character, "
                + "as after an unload with NOPAD, add --varchar used; --varchar all confirms this reading."
        );
    }

    private Diagnostic EbcdicLines() =>
        (file?.Lines ?? record.Start).Warning(
            "The lines are read as EBCDIC, each ending in NL. For a file from GnuCOBOL, Unix or Windows, "
                + "add --encoding ascii."
        );
}
