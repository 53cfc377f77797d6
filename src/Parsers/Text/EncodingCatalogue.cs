using System.Text;
using Ingest.Parsers.Diagnostics;
using Ingest.Parsers.Primitives;

namespace Ingest.Parsers.Text;

/// <summary>Finds encodings by the names that Kaitai, Java, Python and Windows give them.</summary>
internal static class EncodingCatalogue
{
    private const int WindowsThai = 874;

    private static readonly Entry[] Entries =
    [
        new("UTF-8", 65001, "ISO-10646/UTF-8 unicode-1-1-utf-8 unicode-2-0-utf-8"),
        new("UTF-8-escaped", -8),
        new("ASCII", 20127, "US-ASCII cp367 iso-ir-6"),
        new("UTF-16LE", 1200, "UCS-2LE"),
        new("UTF-16BE", 1201, "UCS-2BE"),
        new("UTF-16", -16, "UCS-2"),
        new("UTF-32LE", 12000, "UCS-4LE"),
        new("UTF-32BE", 12001, "UCS-4BE"),
        new("UTF-32", -32, "UCS-4"),
        Iso(1, "latin1 L1 ISOLatin1 iso-ir-100 cp819"),
        Iso(2, "latin2 L2 ISOLatin2 iso-ir-101 cp1111"),
        Iso(3, "latin3 L3 ISOLatin3 iso-ir-109"),
        Iso(4, "latin4 L4 ISOLatin4 iso-ir-110"),
        Iso(5, "cyrillic ISOLatinCyrillic iso-ir-144"),
        Iso(6, "arabic ISOLatinArabic iso-ir-127 ECMA-114 ASMO-708"),
        Iso(7, "greek greek8 ISOLatinGreek iso-ir-126 ECMA-118 ELOT_928"),
        Iso(8, "hebrew ISOLatinHebrew iso-ir-138"),
        Iso(9, "latin5 L5 ISOLatin5 iso-ir-148"),
        Iso(10, "latin6 L6 ISOLatin6 iso-ir-157"),
        Iso(11, "thai TIS-620"),
        Iso(13, "latin7 L7"),
        Iso(14, "latin8 L8 iso-ir-199 iso-celtic"),
        Iso(15, "latin9 L9"),
        Iso(16, "latin10 L10"),
        .. Enumerable.Range(1250, 9).Select(page => new Entry($"windows-{page}", page)),
        new("IBM437", 437, "PC8CodePage437"),
        new("IBM850", 850),
        new("IBM866", 866),
        new("IBM037", 37, "EBCDIC"),
        new("IBM273", 20273, "cp273"),
        new("IBM500", 500),
        new("IBM1047", 1047),
        new("IBM1140", 1140),
        new("KOI8-R", 20866),
        new("macintosh", 10000, "MacRoman"),
        new("Shift_JIS", 932, "SJIS PCK windows-31j"),
        new("EUC-JP", 51932),
        new("EUC-KR", 51949, "korean iso-ir-149"),
        new("GBK", 936, "GB2312 EUC-CN"),
        new("GB18030", 54936),
        new("Big5", 950),
    ];

    // The upper characters of the parts of ISO 8859 that the framework lacks.
    private const string Latin6 =
        "\u00a0ĄĒĢĪĨĶ§ĻĐŠŦŽ\u00adŪŊ°ąēģīĩķ·ļđšŧž―ūŋ"
        + "ĀÁÂÃÄÅÆĮČÉĘËĖÍÎÏÐŅŌÓÔÕÖŨØŲÚÛÜÝÞßāáâãäåæįčéęëėíîïðņōóôõöũøųúûüýþĸ";
    private const string Latin8 =
        "\u00a0Ḃḃ£ĊċḊ§Ẁ©ẂḋỲ\u00ad®ŸḞḟĠġṀṁ¶ṖẁṗẃṠỳẄẅṡ"
        + "ÀÁÂÃÄÅÆÇÈÉÊËÌÍÎÏŴÑÒÓÔÕÖṪØÙÚÛÜÝŶßàáâãäåæçèéêëìíîïŵñòóôõöṫøùúûüýŷÿ";
    private const string Latin10 =
        "\u00a0ĄąŁ€„Š§š©Ș«Ź\u00adźŻ°±ČłŽ”¶·žčș»ŒœŸż"
        + "ÀÁÂĂÄĆÆÇÈÉÊËÌÍÎÏĐŃÒÓÔŐÖŚŰÙÚÛÜĘȚßàáâăäćæçèéêëìíîïđńòóôőöśűùúûüęțÿ";

    private static readonly string[] CodePagePrefixes = ["cp", "ibm", "windows", "ms"];
    private static readonly Dictionary<int, TextEncoding?> Known = [];

    public static IReadOnlyList<string> Names => [.. Entries.Select(entry => entry.Name)];

    public static TextEncoding? Find(string name)
    {
        var key = Spelling.Squeeze(name);

        var codePage = FindCodePage(key)
            ?? FindIanaAlias(key)
            ?? CodePagesEncodingProvider.Instance.GetEncoding(name)?.CodePage;
        if (codePage is not { } page)
        {
            return null;
        }

        lock (Known)
        {
            if (!Known.TryGetValue(page, out var encoding))
            {
                encoding = Create(page);
                Known[page] = encoding;
            }

            return encoding;
        }
    }

    /// <summary>The IANA registry also lists most names with "cs" before them.</summary>
    private static int? FindIanaAlias(string key) =>
        key.StartsWith("cs", StringComparison.Ordinal) ? FindCodePage(key[2..]) : null;

    private static int? FindCodePage(string key)
    {
        var prefix = Array.Find(CodePagePrefixes, key.StartsWith) ?? "";
        var isNumbered = ushort.TryParse(key.AsSpan(prefix.Length), out var number) && number > 0;
        var usualKey = isNumbered ? $"cp{number}" : key;
        if (Array.Find(Entries, entry => entry.HasKey(usualKey) || entry.HasKey(key)) is { } named)
        {
            return named.CodePage;
        }

        if (!isNumbered)
        {
            return null;
        }

        // Windows numbers most national EBCDIC pages 20000 above IBM.
        return number is (>= 273 and <= 424) or 871 or 880 or 1025 ? number + 20000 : number;
    }

    private static TextEncoding? Create(int codePage)
    {
        var name = Array.Find(Entries, entry => entry.CodePage == codePage)?.Name ?? $"cp{codePage}";
        return codePage switch
        {
            65001 => TextEncoding.Utf8,
            -8 => new EscapedUtf8Text(name),
            20127 => new AsciiText(),
            1200 => new WideText(name, unitBytes: 2, Endian.Little),
            1201 => new WideText(name, unitBytes: 2, Endian.Big),
            -16 => new WideText(name, unitBytes: 2, order: null),
            12000 => new WideText(name, unitBytes: 4, Endian.Little),
            12001 => new WideText(name, unitBytes: 4, Endian.Big),
            -32 => new WideText(name, unitBytes: 4, order: null),
            28591 => new SingleByteText(name, AllBytesIn(Encoding.Latin1)),

            28600 => IsoPart(name, Latin6),
            28601 => IsoPart(name, AllBytesIn(FrameworkEncoding(WindowsThai)!)[0xa0..]),
            28604 => IsoPart(name, Latin8),
            28606 => IsoPart(name, Latin10),
            _ => FromFramework(name, codePage),
        };
    }

    private static TextEncoding? FromFramework(string name, int codePage) =>
        FrameworkEncoding(codePage) switch
        {
            null => null,
            { IsSingleByte: true } encoding => new SingleByteText(name, AllBytesIn(encoding)),
            var encoding => new MultiByteText(name, encoding),
        };

    private static Encoding? FrameworkEncoding(int codePage) =>
        CodePagesEncodingProvider.Instance.GetEncoding(
            codePage,
            EncoderFallback.ReplacementFallback,
            new DecoderReplacementFallback(SingleByteText.Undefined.ToString())
        );

    private static string AllBytesIn(Encoding encoding) =>
        encoding.GetString([.. Enumerable.Range(0, 256).Select(value => (byte)value)]);

    private static SingleByteText IsoPart(string name, string fromA0) =>
        new(name, AllBytesIn(Encoding.Latin1)[..0xa0] + fromA0);

    private static Entry Iso(int part, string aliases) =>
        new($"ISO-8859-{part}", 28590 + part, $"8859-{part} {aliases}");

    /// <param name="CodePage">Windows' number; negative for those that have none.</param>
    private sealed record Entry(string Name, int CodePage, string Aliases = "")
    {
        public bool HasKey(string key) =>
            Spelling.Squeeze(Name) == key || Array.Exists(AliasList, alias => Spelling.Squeeze(alias) == key);

        private string[] AliasList => Aliases.Split(' ', StringSplitOptions.RemoveEmptyEntries);
    }
}
