using System.Text.RegularExpressions;
using Ingest.Formats.Importing.Cobol.Items;
using Ingest.Formats.Importing.Ksy;

namespace Ingest.Formats.Importing.Cobol.Files;

/// <summary>Keeps a file of lines from passing for fixed records, and ASCII from passing for EBCDIC.</summary>
/// <remarks>
/// Line ends have lower codes than any printable character, so the lowest byte of a text shows whether it has one. A
/// byte that is lower still shows binary data, in which the code of a line end means nothing.
/// </remarks>
internal sealed partial class FixedRecordGuard
{
    /// <summary>A text of this length may be a note that someone typed, with line ends in it.</summary>
    private const int FreeTextBytes = 20;

    private const string HoldsLineEnd =
        "it holds a line end. If each record is a line, import the copybook with "
        + "--line-sequential; if line ends are data, with --line-end none";

    private const string LooksAscii =
        "it looks like ASCII, but is read as EBCDIC. Import the copybook with --encoding ascii, or IBM037 to confirm";

    private readonly KsyType _type;
    private readonly long _recordBytes;
    private readonly List<DataItem> _items;
    private readonly bool _isAllText;
    private readonly NameScope _ids = new();

    /// <param name="type">The record's type, to which the checks are added.</param>
    public FixedRecordGuard(KsyType type, DataItem record)
    {
        _type = type;
        _recordBytes = record.TotalBytes;
        _items = [.. record.Subtree.Where(item => !item.IsGroup)];
        _isAllText = _items.TrueForAll(item => item.IsPrintable);
        foreach (var id in type.Sequence.Concat(type.Instances).Select(field => field.Id).OfType<string>())
        {
            _ids.Reserve(id);
        }
    }

    public void RefuseLines(bool isEbcdic)
    {
        // Text in ASCII often comes as lines. Other records seldom do, and may hide binary data in a FILLER or a flag.
        if (_isAllText && !isEbcdic)
        {
            RefuseAsciiLines();
        }
        else if (PlainStretch() is { Bytes: > 0 } plain)
        {
            string[] ends = isEbcdic ? ["0x0a", "0x0d", "0x15", "0x25"] : ["0x0a", "0x0d"];
            Check(IsNoneOf(LeastOf(Read("text_bytes", plain)), ends), HoldsLineEnd);
        }
    }

    /// <summary>Zoned numbers read the same in both encodings, so only a record with text can go wrong.</summary>
    public void RefuseAscii()
    {
        if (!_isAllText || !_items.Exists(IsNamedText))
        {
            return;
        }

        // EBCDIC's letters and digits lie above ASCII, and ASCII's blank and digits are no EBCDIC text.
        var whole = Read("record_bytes", new Stretch(0, _recordBytes));
        var least = LeastOf(whole);
        var isNoLineEndOrBlank = IsNoneOf(least, "0x0a", "0x20");
        var isNoAscii = $"{isNoLineEndOrBlank} and ({least} < 0x30 or {least} > 0x39)";
        var test = $"({isNoAscii}) or {whole}.max >= 0x80";

        // An accented letter defeats that test, but ASCII blanks in the padding of a text still show.
        if (LongestText() is { Bytes: > 0 } text)
        {
            var longest = Read("longest_text", text);
            test = $"({test}) and ({least} > 0x20 or {longest}.min != 0x20)";
        }

        Check(test, LooksAscii);
    }

    private static string IsNoneOf(string value, params string[] others) =>
        string.Join(" and ", others.Select(other => $"{value} != {other}"));

    private static bool IsNamedText(DataItem item) =>
        item is { Name: not null, IsPrintable: true, Picture.Kind: PictureKind.Text, VarcharLength: null };

    /// <summary>It lies in no table, and nothing redefines it or a group around it.</summary>
    private static bool IsAlwaysThere(DataItem item) =>
        item.Lineage.All(around => around.Occurs is null && !SharesItsBytes(around));

    private static bool SharesItsBytes(DataItem item) =>
        item.Parent?.Areas().Find(area => area.Contains(item)) is { Count: > 1 };

    private static bool IsSpare(DataItem item) =>
        item.Name is null || (item.TotalBytes <= 2 && IsNamedText(item) && LineEndName().IsMatch(item.Name));

    [GeneratedRegex(
        "(^|[-_])(CR|LF|CRLF|NL|EOL|EOR|EOREC|END|NEWLINE|LINE|FEED|LINEFEED|CARRIAGE|RETURN|TERM|TERMINATOR|DELIM|"
            + "DELIMITER|SEP|SEPARATOR|FILL|FILLER)($|[-_])",
        RegexOptions.IgnoreCase
    )]
    private static partial Regex LineEndName();

    private void RefuseAsciiLines()
    {
        var checkedBytes = _recordBytes - Math.Min(RoomForLineEnd(), 2);
        if (checkedBytes == 0)
        {
            return;
        }

        var least = LeastOf(Read("text_bytes", new Stretch(0, checkedBytes)));

        // A FILLER may hide a packed number, whose minus sign can make a carriage return.
        var hasFiller = _items.Exists(item => item.Name is null && item.Offset < checkedBytes);
        var test = hasFiller ? IsNoneOf(least, "0x0a") : IsNoneOf(least, "0x0a", "0x0d");

        // A tab is the one character of a text that lies below a line end.
        var upToLineEnd = KsyField.Empty.With("pos", 0).WithYaml("terminator", "0x0a").With("eos-error", false);
        var line = Add("first_line", upToLineEnd);
        Check($"{test} and ({least} != 0x09 or {line}.length >= {checkedBytes})", HoldsLineEnd);
    }

    /// <summary>The bytes at the end that a copybook may have set aside for the line end of each record.</summary>
    private long RoomForLineEnd()
    {
        var start = _recordBytes;
        var spare = _items.FindAll(item => item.TotalBytes > 0 && IsSpare(item));
        while (spare.Find(item => item.End == start) is { } last)
        {
            start = last.Offset;
        }

        return _recordBytes - start;
    }

    /// <summary>The longest run of fields in which a line end cannot be data.</summary>
    private Stretch PlainStretch()
    {
        var longest = default(Stretch);
        var run = default(Stretch);
        foreach (var item in _items.Where(IsPlain))
        {
            var goesOn = item.Offset == run.Start + run.Bytes;
            var start = goesOn ? run.Start : item.Offset;
            run = new Stretch(start, item.Offset + item.Bytes - start);
            if (run.Bytes > longest.Bytes)
            {
                longest = run;
            }
        }

        // A zoned or packed number is a check too: it is seldom valid once it is shifted.
        var hasDigits = _items.Exists(item =>
            item is { Name: not null, Picture.Kind: PictureKind.Number, Usage: Usage.Display or Usage.Packed }
            && IsAlwaysThere(item)
        );
        return longest.Bytes > 0 || hasDigits ? longest : LongestText();
    }

    /// <summary>A short text may be a flag that holds any byte, the more so among binary fields.</summary>
    private bool IsPlain(DataItem item) =>
        IsNamedText(item)
        && IsAlwaysThere(item)
        && !IsSpare(item)
        && item.Bytes >= (_isAllText ? 2 : 4)
        && item.Bytes < FreeTextBytes;

    private Stretch LongestText()
    {
        var texts = _items.Where(item => IsNamedText(item) && item.Bytes >= 4);
        var longest = texts.OrderByDescending(item => item.Bytes).FirstOrDefault(IsAlwaysThere);
        return longest is null ? default : new Stretch(longest.Offset, longest.Bytes);
    }

    private string Read(string name, Stretch stretch) =>
        Add(name, KsyField.OfSize(stretch.Bytes).With("pos", stretch.Start));

    private string LeastOf(string bytes) => Add($"least_of_{bytes}", KsyField.Empty.With("value", $"{bytes}.min"));

    private string Add(string name, KsyField instance)
    {
        var id = _ids.Claim(name);
        _type.Instances.Add(instance.Named(id).Unstored());
        return id;
    }

    private void Check(string test, string reason) => _type.Sequence.Insert(0, KsyField.Check(test, reason));

    private readonly record struct Stretch(long Start, long Bytes);
}
