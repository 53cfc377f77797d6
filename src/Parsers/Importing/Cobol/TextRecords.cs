using System.Text.RegularExpressions;
using Ingest.Parsers.Importing.Ksy;
using Ingest.Parsers.Values;

namespace Ingest.Parsers.Importing.Cobol;

/// <summary>Reads records that are lines, and keeps a file of lines from passing for one of fixed records.</summary>
/// <param name="isEncodingAssumed">Nobody said that the data is in EBCDIC.</param>
internal sealed partial class TextRecords(bool isEbcdic, bool isEncodingAssumed)
{
    private const string HoldsLineEnd = "it holds a line end. If each record is a line, import the copybook with "
        + "--line-sequential; if line ends are data, with --line-end none";

    private const string LooksAscii =
        "it looks like ASCII, but is read as EBCDIC. Import the copybook with --encoding ascii, or IBM037 to confirm";

    /// <summary>One line, padded to the record's size.</summary>
    public KsyField Line(KsyType type, long bytes, LineEnd? end)
    {
        var terminator = (end, isEbcdic) switch
        {
            (LineEnd.Return, _) => "0x0d",
            (LineEnd.LineFeed, true) => "0x25",
            (_, true) => "0x15",
            (LineEnd.NextLine, false) => "0x85",
            _ => "0x0a",
        };
        return KsyField.OfType(type.Name).WithYaml("terminator", terminator).With("eos-error", false)
            .With("process", $"pad_line({bytes}, [0x{(isEbcdic ? Blanks.Ebcdic : Blanks.Ascii):x2}])");
    }

    /// <summary>
    /// Line ends lie below every printable character, so the least byte of a record shows one. A still lesser byte
    /// shows binary data, as a FILLER may hide, in which a line end's value means nothing.
    /// </summary>
    public void Guard(KsyType type, DataItem record)
    {
        var items = record.Subtree.Where(item => !item.IsGroup).ToList();
        var isAllText = items.TrueForAll(item => item.IsPrintable);
        var (start, checkedBytes) = isAllText
            ? (0, record.TotalBytes - Math.Min(RoomForLineEnd(items, record.TotalBytes), 2))
            : LongestText(items);
        if (checkedBytes == 0)
        {
            return;
        }

        var ids = new NameScope();
        type.Sequence.Concat(type.Instances).Select(field => field.Id).OfType<string>().ToList().ForEach(ids.Reserve);
        var whole = ids.Claim("text_bytes");
        var least = ids.Claim("least_byte");
        type.Instances.Add(KsyField.OfSize(checkedBytes).Named(whole).With("pos", start).Unstored());
        type.Instances.Add(KsyField.Empty.Named(least).With("value", $"{whole}.min").Unstored());

        string[] ends = isEbcdic ? ["0x0a", "0x0d", "0x15", "0x25"] : ["0x0a", "0x0d"];
        type.Sequence.Insert(
            0, KsyField.Check(string.Join(" and ", ends.Select(end => $"{least} != {end}")), HoldsLineEnd));

        // Zoned numbers read the same in both encodings, and ASCII's blank and digits are no EBCDIC text.
        if (isEncodingAssumed && isAllText && items.Exists(IsNamedText))
        {
            var test = $"{least} != 0x0a and {least} != 0x20 and ({least} < 0x30 or {least} > 0x39)";
            type.Sequence.Insert(0, KsyField.Check(test, LooksAscii));
        }
    }

    private static bool IsNamedText(DataItem item) =>
        item is { Name: not null, IsPrintable: true, Picture.Kind: PictureKind.Text };

    /// <summary>Among binary fields, the place to look. A short text may be a flag that holds any byte.</summary>
    private static (long Start, long Bytes) LongestText(List<DataItem> items)
    {
        var longest = items.Where(item => IsNamedText(item) && item.Bytes >= 4)
            .OrderByDescending(item => item.Bytes).FirstOrDefault(IsAlwaysThere);
        return (longest?.Offset ?? 0, longest?.Bytes ?? 0);

        static bool IsAlwaysThere(DataItem item) => item.Lineage.All(around =>
            around.Occurs is null && around.Parent?.Areas().Find(area => area.Contains(around)) is null or [_]);
    }

    /// <summary>
    /// The bytes at the end that a copybook may have set aside for the line end of each fixed record.
    /// </summary>
    private static long RoomForLineEnd(List<DataItem> items, long recordBytes)
    {
        var start = recordBytes;
        var spare = items.FindAll(item => item.TotalBytes > 0 && IsSpare(item));
        while (spare.Find(item => item.Offset + item.TotalBytes == start) is { } last)
        {
            start = last.Offset;
        }

        return recordBytes - start;
    }

    private static bool IsSpare(DataItem item) =>
        item.Name is null || (item.TotalBytes <= 2 && IsNamedText(item) && LineEndName().IsMatch(item.Name));

    [GeneratedRegex(
        "(^|[-_])(CR|LF|CRLF|NL|EOL|EOR|END|NEWLINE|LINE|FEED|LINEFEED|RETURN|TERM|TERMINATOR|DELIM|DELIMITER|"
        + "FILLER)($|[-_])",
        RegexOptions.IgnoreCase)]
    private static partial Regex LineEndName();
}
