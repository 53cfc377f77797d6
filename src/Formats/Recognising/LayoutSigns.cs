using System.Buffers.Binary;
using System.Text;
using Ingest.Parsers.Analysis;
using Ingest.Parsers.Buffers;
using Ingest.Parsers.Model;
using Ingest.Parsers.Primitives;
using Ingest.Parsers.Text;

namespace Ingest.Formats.Recognising;

/// <summary>What a layout shows of the files that it is for. A format that it describes is never refused.</summary>
internal sealed class LayoutSigns
{
    private const int MaxLeadingFields = 256;

    private static readonly string[] PlainWords =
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

    /// <summary>The first plain fields, for as long as their places are the same in every file.</summary>
    private readonly List<LeadingField> _leading = [];
    private readonly Lazy<List<byte[]>> _constants;
    private readonly Lazy<bool> _hasText;

    public LayoutSigns(Layout layout, RecordStream records)
    {
        _layout = layout;
        _records = records;
        _fields = [.. layout.Types.SelectMany(type => type.Fields)];
        _constants = new(() => [.. _fields.SelectMany(ConstantsOf)]);
        _hasText = new(() => _fields.Exists(IsText) && !_fields.Exists(IsOtherText));
        var offset = 0;
        Follow(records.Kind == StreamKind.Declared ? records.Top.Sequence : [records.Field], ref offset, depth: 0);
    }

    /// <summary>Where the first record starts, if that is the same in every file.</summary>
    public int? HeaderBytes { get; private set; }

    /// <summary>Null unless all records have one size.</summary>
    public long? RecordBytes => new StaticSizes().After(_records.Field.Reading!, default)?.Bytes;

    public bool HasProcesses => _fields.Exists(each => each.Reading.SharedWindow()?.Process is not null);

    /// <summary>It stores a whole file as one value, whatever that file is.</summary>
    public bool TakesAnything => _leading is [{ Field.Reading: BytesReading { Window.SizeToEnd: true } }];

    /// <summary>It would itself reject bytes that are not its own.</summary>
    public bool HasChecks =>
        _fields.Exists(each => each.Contents is not null || each.Checksum is not null)
        || _leading is [{ Field.Validations.Count: > 0 }, ..];

    public bool ReadsLines =>
        _fields.Exists(each =>
            each.Reading.SharedWindow()?.Terminator is [(byte)'\n' or (byte)'\r', ..]
            || each.Contents is [.., (byte)'\n']
        );

    /// <summary>Whether its id is one of these words, as "sqlite3" and "tar_file" are and "zip_codes" is not.</summary>
    public bool IsNamedAfter(string words)
    {
        var names = words.Split(' ');
        var parts = _layout.Id.Split('_').Except(PlainWords).ToList();
        return parts is [var only] && (names.Contains(only) || names.Contains(only.TrimEnd([.. "0123456789"])));
    }

    /// <summary>Whether these bytes start with one of its magics, valid values, cases or enum values.</summary>
    public bool Mentions(ReadOnlySpan<byte> bytes)
    {
        foreach (var constant in _constants.Value)
        {
            if (constant.Length - constant.AsSpan().Count((byte)0) >= 2 && bytes.StartsWith(constant))
            {
                return true;
            }
        }

        return false;
    }

    /// <param name="sizes">Null for a size that the data gives.</param>
    public bool StartsWithSizes(params int?[] sizes) =>
        _leading.Select(field => field.Size).Take(sizes.Length).SequenceEqual(sizes);

    /// <summary>
    /// Whether the fixed bytes near its start are in their places. Null if there are none to compare.
    /// </summary>
    public bool? Fits(ReadOnlySpan<byte> start)
    {
        bool? fits = null;
        foreach (var (field, offset, _) in _leading)
        {
            if (field.Contents is { Length: > 0 } contents && offset + contents.Length <= start.Length)
            {
                fits = fits != false && start[offset..].StartsWith(contents);
            }
        }

        return fits;
    }

    /// <summary>
    /// Whether some of this text would be taken for a binary number. A line break may be read as one.
    /// </summary>
    public bool ReadsNumberIn(ReadOnlySpan<byte> text)
    {
        foreach (var (field, offset, size) in _leading)
        {
            var isInText = offset + size <= text.Length;
            if (isInText && IsBinaryNumber(field) && !text.Slice(offset, size!.Value).SequenceEqual("\r\n"u8))
            {
                return true;
            }
        }

        return false;
    }

    /// <summary>Whether its records may be plain text, such as display digits or hex, that starts so.</summary>
    public bool ReadsAsText(ReadOnlySpan<byte> start) =>
        Fits(start) switch
        {
            false => false,
            true when Mentions(start) => true,
            _ => _hasText.Value && !ReadsNumberIn(start),
        };

    private static bool IsText(Field field)
    {
        var window = field.Reading.SharedWindow();
        var isConverted = field.Conversion.As == "zoned-decimal" || field.Conversion.Format is not null;
        var isLine = window?.Terminator is [(byte)'\n' or (byte)'\r' or (byte)',' or (byte)' ', ..];
        var parts = field.Expressions().SelectMany(LayoutWalk.Parts);
        var takesDigits = parts.Any(part => part is DecodeText || TakesDigit(part));
        var endsLine = field.Contents is [.., (byte)'\n'];
        var isString = field.Reading.Alternatives().Any(reading => reading is TextReading);
        return isString || isConverted || isLine || takesDigits || endsLine;
    }

    private static bool TakesDigit(Expr expr) =>
        expr is Binary { Operator: BinaryOperator.Subtract, Right: IntegerLiteral zero } && zero.Value == '0';

    private static bool IsOtherText(Field field) =>
        field.Reading is TextReading { Encoding: { UnitBytes: 1, ExtendsAscii: false } encoding }
        && !SharesLetters(encoding);

    private static bool SharesLetters(TextEncoding encoding)
    {
        var decoded = new ByteBuffer();
        return encoding.TryAppendUtf8("0A"u8, decoded) && decoded.Span.SequenceEqual("0A"u8);
    }

    private static IEnumerable<byte[]> ConstantsOf(Field field)
    {
        var parts = field.Expressions().SelectMany(LayoutWalk.Parts).ToList();
        var labelled = (field.Reading as IntegerReading)?.Enum?.Labels.Keys ?? [];
        var numbers = parts.OfType<IntegerLiteral>().Select(literal => literal.Value).Concat(labelled);
        return
        [
            field.Contents ?? [],
            .. parts.OfType<BytesLiteral>().Select(literal => literal.Value),
            .. parts.OfType<TextLiteral>().Select(literal => Encoding.UTF8.GetBytes(literal.Value)),
            .. numbers.Where(number => number > byte.MaxValue).SelectMany(InBothOrders),
        ];
    }

    private static byte[][] InBothOrders(Int128 number)
    {
        var bytes = new byte[16];
        BinaryPrimitives.WriteInt128LittleEndian(bytes, number);
        var little = bytes.AsSpan().TrimEnd((byte)0).ToArray();
        return [little, [.. Enumerable.Reverse(little)]];
    }

    private static bool IsBinaryNumber(Field field)
    {
        if (field.Reading is FloatReading || field.Conversion.As == "packed-decimal")
        {
            return true;
        }

        // A number that is compared with constants may be a tag of letters, or a line's ending.
        if (field.Reading is not IntegerReading { Enum: null } integer || field.Validations.Count > 0)
        {
            return false;
        }

        var siblings = field.Owner.Fields;
        var isTag = siblings.Exists(other => other.Reading is SwitchReading { On: Member tag } && tag.Field == field);
        var isSize = siblings.Exists(other => other.Reading.SharedWindow()?.Size is Member size && size.Field == field);
        return isSize || (integer.Bytes > 1 && !isTag);
    }

    /// <summary>Notes fields in order. False once the place of the next depends on the data.</summary>
    private bool Follow(IEnumerable<Field> fields, ref int offset, int depth)
    {
        foreach (var field in fields)
        {
            if (field == _records.Field)
            {
                HeaderBytes = offset;
            }

            if (field.If is not null || _leading.Count + depth >= MaxLeadingFields || offset > Recogniser.SampleBytes)
            {
                return false;
            }

            var size = (int?)new StaticSizes().After(field.Reading!, default)?.Bytes;
            var inner = offset;
            if (field.Reading is UserReading { Type.Intrinsic: Intrinsic.None, Window: null or { Process: null } } user)
            {
                Follow(user.Type.Sequence, ref inner, depth + 1);
            }
            else
            {
                _leading.Add(new LeadingField(field, offset, size));
            }

            if (size is null || field.Reading is BitsReading || new StaticSizes().After(field, default) is not { } end)
            {
                return false;
            }

            offset += (int)Math.Min(end.Bytes, Recogniser.SampleBytes + 1);
        }

        return true;
    }

    private sealed record LeadingField(Field Field, int Offset, int? Size);
}
