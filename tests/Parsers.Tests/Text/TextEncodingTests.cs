using System.Text;
using Ingest.Parsers.Buffers;
using Ingest.Parsers.Text;

namespace Ingest.Parsers.Tests.Text;

public sealed class TextEncodingTests
{
    // The bytes are what Python's codecs make of the text.
    [Theory]
    [InlineData("ascii", "706c61696e", "plain")]
    [InlineData("utf_8", "c3a9e282acf09f9880", "é€😀")]
    [InlineData("utf-8-escaped", "c3a9e920e282eda080", @"é\xe9 \xe2\x82\xed\xa0\x80")]
    [InlineData("UTF16-LE", "e900ac203dd800de", "é€😀")]
    [InlineData("csUTF16BE", "00e920acd83dde00", "é€😀")]
    [InlineData("UTF-16", "fffe6d00610072006b0065006400", "marked")]
    [InlineData("UTF-32LE", "e900000000f60100", "é😀")]
    [InlineData("utf32be", "000000e90001f600", "é😀")]
    [InlineData("latin-1", "ffe9", "ÿé")]
    [InlineData("8859_2", "a3f364bc", "Łódź")]
    [InlineData("L6", "afffab", "ŊĸŦ")]
    [InlineData("TIS-620", "e4b7c2", "ไทย")]
    [InlineData("iso-celtic", "f0beab", "ŵẅḋ")]
    [InlineData("latin10", "aafea4", "Șț€")]
    [InlineData("cswindows1251", "cff0e8e2e5f2", "Привет")]
    [InlineData("cp1252", "8093", "€“")]
    [InlineData("437", "b0b1b2", "░▒▓")]
    [InlineData("IBM866", "8fe0a8a2a5e2", "Привет")]
    [InlineData("cp037", "d9f0f3f0ba5abb", "R030[!]")]
    [InlineData("IBM-500", "d9f0f3f04a4f5a", "R030[!]")]
    [InlineData("cp273", "c7996aa185", "Größe")]
    [InlineData("IBM01140", "f59f", "5€")]
    [InlineData("SJIS", "82b182f182c982bf82cd", "こんにちは")]
    [InlineData("EUC-JP", "c6fccbdcb8ec", "日本語")]
    [InlineData("EUC_KR", "c7d1b1b9beee", "한국어")]
    [InlineData("GB2312", "d4c1413132333435", "粤A12345")]
    [InlineData("GB18030", "d4c19439fc36", "粤😀")]
    [InlineData("csBig5", "c163c5e9", "繁體")]
    public void Text_is_decoded_under_any_of_its_encodings_names(string name, string hex, string expected)
    {
        var output = new ByteBuffer();

        Assert.True(TextEncoding.Find(name)!.TryAppendUtf8(Convert.FromHexString(hex), output));
        Assert.Equal(expected, Encoding.UTF8.GetString(output.Span));
    }

    [Theory]
    [InlineData("ASCII", "4180")]
    [InlineData("UTF-8", "c080")]
    [InlineData("UTF-8", "eda080")]
    [InlineData("UTF-16LE", "410042")]
    [InlineData("UTF-16LE", "3dd8")]
    [InlineData("UTF-16BE", "dca9d83d")]
    [InlineData("UTF-32BE", "00110000")]
    [InlineData("ISO-8859-3", "a5")]
    [InlineData("Shift_JIS", "82")]
    [InlineData("GBK", "d420")]
    public void Bytes_that_are_no_text_are_refused(string name, string hex) =>
        Assert.False(TextEncoding.Find(name)!.TryAppendUtf8(Convert.FromHexString(hex), new ByteBuffer()));

    [Fact]
    public void Every_listed_name_finds_one_shared_encoding()
    {
        foreach (var name in TextEncoding.Names)
        {
            Assert.Equal(name, TextEncoding.Find(name)?.Name);
            Assert.Same(TextEncoding.Find(name), TextEncoding.Find(name.ToLowerInvariant()));
        }
    }

    [Theory]
    [InlineData("")]
    [InlineData("0")]
    [InlineData("cp99999")]
    [InlineData("cp12")]
    [InlineData("klingon")]
    public void Unknown_names_find_nothing(string name) => Assert.Null(TextEncoding.Find(name));
}
