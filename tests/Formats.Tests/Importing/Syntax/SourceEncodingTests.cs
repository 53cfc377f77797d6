using System.Text;
using Ingest.Formats.Importing.C;
using Ingest.Formats.Importing.Cobol;
using Ingest.Formats.Importing.Cobol.Options;
using Ingest.Formats.Importing.Common;
using Ingest.Formats.Importing.Pascal;
using Ingest.Formats.Importing.Syntax;
using Ingest.Formats.Tests.Importing.Cobol;
using Ingest.Parsers.Language.Files;
using Ingest.Parsers.Text;

namespace Ingest.Formats.Tests.Importing.Syntax;

public sealed class SourceEncodingTests : IDisposable
{
    private static readonly string[] Cards =
    [
        "000100 01  R.",
        "000200* Größe",
        "000300     05  A  PIC X(2).",
        "000400     05  B  PIC S9(3) COMP-3.",
    ];

    private readonly TempFolder _folder = new();

    public void Dispose() => _folder.Dispose();

    /// <summary>The last byte of each comment is 0x5c.</summary>
    [Theory]
    [InlineData(932, "機能")]
    [InlineData(932, "表")]
    [InlineData(936, "温度診")]
    [InlineData(950, "設定成功")]
    public void Second_byte_that_looks_like_a_backslash_does_not_hide_a_field(int codePage, string comment)
    {
        var header = Encode(codePage, $"struct r {{\r\n  int a; // {comment}\r\n  int b;\r\n}};");
        Assert.Contains("\\\r", Encoding.Latin1.GetString(header));
        _folder.Write("inner.h", header);

        var imported = CImporter.Import(Read(Encode(1252, "#include \"inner.h\"")), new(), new());

        Assert.Equal(8, imported.RecordBytes());
        imported.Warns("--source-encoding");
    }

    [Theory]
    [InlineData("Shift_JIS", 8)]
    [InlineData("latin1", 4)]
    public void Stated_encoding_decides_without_a_warning(string encoding, int bytes)
    {
        var source = Read(Encode(932, "struct r {\n int a; // 機能\n int b;\n};"), new(TextEncoding.Find(encoding)));

        var imported = CImporter.Import(source, new(), new());

        Assert.Equal(bytes, imported.RecordBytes());
        Assert.Empty(imported.Warnings);
    }

    [Fact]
    public void Blanks_after_a_backslash_in_a_comment_draw_a_warning() =>
        CImporter.Import(new SourceText("a.h", "struct r {\n int a; // c:\\ \n int b;\n};"), new(), new()).Warns("GCC");

    [Fact]
    public void Second_byte_that_looks_like_a_brace_does_not_end_a_pascal_comment()
    {
        var source = Read(Encode(932, "{$mode objfpc} type R = packed record A: Byte; { マスク B: Byte; } end;"));

        Assert.Equal(1, PascalImporter.Import(source, new(), new()).RecordBytes());
    }

    [Theory]
    [InlineData(1252, "élément Größe Ärger ääni ação")]
    [InlineData(932, "温度の設定")]
    [InlineData(936, "温度传感器")]
    [InlineData(950, "溫度感測器的設定")]
    public void Code_page_is_found_from_the_bytes(int codePage, string comment) =>
        Assert.Equal($"// {comment}\n", Read(Encode(codePage, $"// {comment}\n")).Text);

    [Theory]
    [InlineData("\u0085", 0)]
    [InlineData("\n", 0)]
    [InlineData("\r\n", 80)]
    [InlineData("\u008e", 0)] // The byte 0x0a, which is ASCII's line feed.
    [InlineData("", 80)]
    [InlineData("", 72)]
    public void Copybook_in_ebcdic_imports_like_a_plain_one(string lineEnd, int columns) =>
        AssertPlain(Encode(37, string.Concat(Cards.Select(card => card.PadRight(columns) + lineEnd))));

    [Fact]
    public void Cards_need_no_line_ends()
    {
        var numbered = string.Concat(Cards.Select((card, index) => $"{card, -72}{index:d8}"));

        AssertPlain(Encode(37, numbered));
        AssertPlain(Encode(1252, numbered));
        AssertPlain(Convert.FromHexString(string.Concat(Cards.Select(card => Copybooks.Word(Copybooks.Ebcdic(card))))));
    }

    /// <summary>The line is filled to column 72 as in one encoding, and saved in another.</summary>
    [Theory]
    [InlineData(932, 932)]
    [InlineData(932, 65001)]
    [InlineData(65001, 65001)]
    public void Columns_are_counted_in_bytes(int counted, int saved)
    {
        const string Entry = "000200     05  A  PIC X(9) VALUE '温度設定'.";
        var line = Entry + new string(' ', 72 - Encode(counted, Entry).Length);

        var source = Read(Encode(saved, $"000100 01  R.\n{line}CUST0002\n000300     05  B  PIC X."));

        Assert.Equal(10, CobolImporter.Import(source, new(), new()).RecordBytes());
    }

    [Fact]
    public void Decomposed_accents_name_the_same_columns() =>
        Assert.Equal(
            ["temperature=7"],
            CImporter.Import(new SourceText("a.h", "struct r { char tempe\u0301rature; };"), new(), new()).Decode("07")
        );

    private static byte[] Encode(int codePage, string text) =>
        (CodePagesEncodingProvider.Instance.GetEncoding(codePage) ?? Encoding.UTF8).GetBytes(text);

    private SourceText Read(byte[] bytes, SourceReader? reader = null) =>
        (reader ?? new()).Read(_folder.Write("file.cpy", bytes));

    private void AssertPlain(byte[] copybook) =>
        Assert.Equal(
            Copybooks.Import(string.Join('\n', Cards)).Text,
            CobolImporter.Import(Read(copybook), new ImportOptions(), new CobolOptions()).Text
        );
}
