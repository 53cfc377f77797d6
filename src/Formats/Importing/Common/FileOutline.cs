using Ingest.Formats.Importing.Ksy;
using Ingest.Parsers.Diagnostics;
using Ingest.Parsers.Primitives;

namespace Ingest.Formats.Importing.Common;

/// <summary>How a header, a record or a footer is read, and its size unless that varies.</summary>
internal sealed record FilePart(KsyField Field, long? Bytes);

/// <summary>Writes the top of a layout: a header, the run of records, and a footer.</summary>
internal static class FileOutline
{
    public static void SetFormat(KsyLayout layout, Endian endian, string encoding)
    {
        var known = CommonFlags.FindEncoding(CommonFlags.Encoding, encoding);
        layout.Meta.Add(("endian", Spell(endian)));
        layout.Meta.Add(("bit-endian", Spell(endian)));
        layout.Meta.Add(("encoding", YamlText.Quote(known.Name)));
    }

    public static string Spell(Endian endian) => endian == Endian.Little ? "le" : "be";

    /// <param name="record">It has the name that the table is to have.</param>
    public static void Write(
        KsyLayout layout,
        ImportOptions options,
        KsyField record,
        FilePart? header,
        FilePart? footer
    )
    {
        var top = layout.Root.Sequence;
        var id = record.Id is "header" or "footer" ? $"{record.Id}_record" : record.Id;
        var records = record.RepeatedToEnd() with { Id = id };
        if (header is not null)
        {
            top.Add(header.Field.Named("header").Unprefixed());
        }

        if (GapBeforeRecords(layout, options, header) is { } gap)
        {
            top.Add(gap);
        }

        if (footer is { Bytes: null })
        {
            throw new UsageException(
                $"--footer: the size of '{options.Footer}' varies, so the end of the records cannot be found. "
                    + "Skip it with --footer-size BYTES."
            );
        }

        var footerGap = Remainder(options.FooterBytes, footer, "--footer-size");
        var footerBytes = (footer?.Bytes ?? 0) + footerGap;
        if (footerBytes == 0)
        {
            top.Add(records);
            return;
        }

        var run = layout.AddType("all_records");
        run.Sequence.Add(records.With("-records", true));
        top.Add(KsyField.OfType(run.Name).Named("body").With("size", $"_io.size - _io.pos - {footerBytes}"));
        if (footer is not null)
        {
            top.Add(footer.Field.Named("footer"));
        }

        if (footerGap > 0)
        {
            top.Add(KsyField.Padding(footerGap, "file footer"));
        }
    }

    private static KsyField? GapBeforeRecords(KsyLayout layout, ImportOptions options, FilePart? header)
    {
        if (options.RecordsAt is null)
        {
            var bytes = Remainder(options.HeaderBytes, header, "--header-size");
            return bytes > 0 ? KsyField.Padding(bytes, "file header") : null;
        }

        if (header is null || options.HeaderBytes is not null)
        {
            throw new UsageException(
                "--records-at names a field of the header. Give it with --header NAME, and without --header-size."
            );
        }

        var integers = IntegerFieldsOf(header, layout);
        var id = Names.Snake(options.RecordsAt);
        if (!integers.Contains(id))
        {
            var known = string.Join(", ", integers);
            throw new UsageException(
                $"--records-at: '{options.Header}' has no integer field '{options.RecordsAt}'. It has: {known}."
            );
        }

        return KsyField.OfSize($"header.{id} - _io.pos").Commented("up to the first record");
    }

    private static List<string> IntegerFieldsOf(FilePart header, KsyLayout layout)
    {
        var typeName = header.Field.Keys.Find(entry => entry.Key == "type").Yaml;
        var fields = layout.Types.Find(type => YamlText.Quote(type.Name) == typeName)!.Sequence;
        return [.. fields.Where(IsInteger).Select(field => field.Id!)];

        static bool IsInteger(KsyField field) =>
            field.Keys.Exists(entry => entry is ("type", ['u' or 's', '1' or '2' or '4' or '8']));
    }

    /// <summary>The bytes of a stated size that the header or footer leaves over.</summary>
    private static long Remainder(int? statedBytes, FilePart? part, string option)
    {
        if (statedBytes is not { } total)
        {
            return 0;
        }

        if (part is null)
        {
            return total;
        }

        if (part.Bytes is { } taken && taken <= total)
        {
            return total - taken;
        }

        var size = part.Bytes?.ToString() ?? "a varying number of";
        throw new UsageException($"{option}: the definition takes {size} bytes, which does not fit in {total}.");
    }
}
