using Ingest.Parsers.Analysis;
using Ingest.Parsers.Language.Files;
using Ingest.Parsers.Model;

namespace Ingest.Formats.Inputs.Recognising;

/// <summary>What a layout tells about the files that it is for. A format that it describes is never refused.</summary>
internal sealed class LayoutSigns
{
    /// <summary>Words in a layout's id that do not say which format it is for.</summary>
    private static readonly string[] GenericWords =
    [
        "archive",
        "capture",
        "dos",
        "entries",
        "file",
        "format",
        "gnu",
        "header",
        "headers",
        "image",
        "microsoft",
        "mini",
        "my",
        "packets",
        "raw",
        "simple",
        "stream",
        "v7",
        "windows",
    ];

    private readonly Layout _layout;
    private readonly RecordStream _records;
    private readonly List<Field> _fields;
    private readonly LeadingFields _leading;
    private readonly Lazy<LayoutConstants> _constants;
    private readonly Lazy<bool> _hasAsciiText;

    public LayoutSigns(Layout layout, RecordStream records)
    {
        _layout = layout;
        _records = records;

        // What a payload looks like says nothing of the file around it.
        var ownTypes = layout.Types.Except(layout.Payloads.SelectMany(payload => payload.Layout.Types));
        _fields = [.. ownTypes.SelectMany(type => type.Fields)];
        _leading = new LeadingFields(records);
        _constants = new(() => new LayoutConstants(_fields));
        _hasAsciiText = new(() => _fields.Exists(FieldKinds.IsText) && !_fields.Exists(FieldKinds.IsNonAsciiText));
    }

    /// <summary>Where the first record starts, if that is the same in every file.</summary>
    public int? HeaderBytes => _leading.HeaderBytes;

    /// <summary>Null unless all records have one size.</summary>
    public long? RecordBytes => new StaticSizes().After(_records.Field.Reading!, default)?.Bytes;

    /// <summary>The offset of the first field whose size the data gives, if that is the same in every file.</summary>
    public int? FirstSizeFromData => _leading.All.FirstOrDefault(each => each.Size is null)?.Offset;

    public bool IsOneRecord => _records.Kind == StreamKind.WholeInput;

    /// <summary>It has the id of a built-in layout, so it is that or a copy.</summary>
    public bool IsBuiltIn => EmbeddedLayouts.Common.With(typeof(LayoutSigns).Assembly).Names.Contains(_layout.Id);

    public bool HasProcesses => _fields.Exists(each => each.Reading.SharedWindow()?.Process is not null);

    /// <summary>It stores a whole file as one value, whatever that file is.</summary>
    public bool TakesAnything => _leading.All is [{ Field.Reading: BytesReading { Window.SizeToEnd: true } }];

    /// <summary>It would itself reject bytes that are not its own.</summary>
    public bool HasChecks
    {
        get
        {
            var validatesFirstField = _leading.All is [{ Field.Validations.Count: > 0 }, ..];
            return validatesFirstField
                || _fields.Exists(each => each.Contents is not null || each.Checksum is not null);
        }
    }

    /// <summary>It says with <c>-known-by</c> how its files start.</summary>
    public bool HasMarks => _layout.Root.Marks.Count > 0;

    public bool ReadsLines => _fields.Exists(FieldKinds.EndsLine);

    /// <summary>Whether its id is one of these names, as "sqlite3" and "tar_file" are and "zip_codes" is not.</summary>
    /// <param name="names">Separated by spaces.</param>
    public bool IsNamedAfter(string names)
    {
        var words = _layout.Id.Split('_').Except(GenericWords).ToList();
        if (words is not [var word])
        {
            return false;
        }

        var withoutVersion = word.TrimEnd([.. "0123456789"]);
        return names.Split(' ').Any(name => name == word || name == withoutVersion);
    }

    /// <summary>Whether this is one of the words of its id, as "dlt" is of "ecu_dlt_trace".</summary>
    public bool HasInName(string word) => _layout.Id.Split('_').Contains(word);

    /// <summary>Whether these bytes start as its <c>-known-by</c> says.</summary>
    public bool HasMarkOf(ReadOnlySpan<byte> start)
    {
        foreach (var mark in _layout.Root.Marks)
        {
            if (mark.Starts(start))
            {
                return true;
            }
        }

        return false;
    }

    /// <summary>Whether these bytes start with one of its magics, valid values, cases or enum values.</summary>
    public bool HasConstantAtStartOf(ReadOnlySpan<byte> bytes) => _constants.Value.AnyStarts(bytes);

    /// <param name="sizes">Null for a size that the data gives.</param>
    public bool StartsWithSizes(params int?[] sizes) =>
        _leading.All.Select(field => field.Size).Take(sizes.Length).SequenceEqual(sizes);

    public MagicMatch CompareMagic(ReadOnlySpan<byte> start)
    {
        var match = MagicMatch.Unknown;
        foreach (var (field, offset, _) in _leading.All)
        {
            if (field.Contents is not { Length: > 0 } contents || offset + contents.Length > start.Length)
            {
                continue;
            }

            if (!start[offset..].StartsWith(contents))
            {
                return MagicMatch.Different;
            }

            match = MagicMatch.Same;
        }

        return match;
    }

    /// <summary>
    /// Whether some of this text would be taken for a binary number. A number that holds just a line break is fine.
    /// </summary>
    public bool ReadsNumberIn(ReadOnlySpan<byte> text)
    {
        foreach (var (field, offset, size) in _leading.All)
        {
            var isNumberInText = offset + size <= text.Length && FieldKinds.IsBinaryNumber(field);
            if (isNumberInText && !text.Slice(offset, size!.Value).SequenceEqual("\r\n"u8))
            {
                return true;
            }
        }

        return false;
    }

    /// <summary>Whether its records may be text with this start, such as display digits or hex.</summary>
    public bool ReadsAsText(ReadOnlySpan<byte> start) =>
        CompareMagic(start) switch
        {
            MagicMatch.Different => false,
            MagicMatch.Same when HasConstantAtStartOf(start) => true,
            _ => _hasAsciiText.Value && !ReadsNumberIn(start),
        };
}
