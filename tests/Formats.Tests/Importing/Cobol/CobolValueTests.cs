using Ingest.Formats.Importing.Cobol.Options;
using static Ingest.Formats.Tests.Importing.Cobol.Copybooks;

namespace Ingest.Formats.Tests.Importing.Cobol;

/// <summary>Items whose picture alone does not say what their bytes mean.</summary>
public sealed class CobolValueTests
{
    private const string Varchar = "01 R. 05 V. 49 LEN-V PIC S9(4) COMP. 49 T PIC X(4). 05 Z PIC X.";

    [Theory]
    [InlineData("X(5)", "c1 40 40 00 00")]
    [InlineData("X(5)", "c1 00 00 40 40")]
    [InlineData("X(5)", "c1 00 40 00 40")]
    [InlineData("N(4)", "0041 0020 0000 0020")]
    public void Blanks_and_low_values_pad_text_in_any_order(string picture, string hex) =>
        Assert.Equal(["a=A"], Import($"01 R. 05 A PIC {picture}.").Decode(hex));

    [Theory]
    [InlineData("DECIMAL-POINT IS COMMA.\n01 R.", false)]
    [InlineData("01 OTHER PIC ZZ9,99-.\n01 R.", true)]
    [InlineData("01 OTHER PIC ZZ.ZZ9.\n01 R.", true)]
    [InlineData("01 OTHER PIC --.--9,9(2).\n01 R.", true)]
    [InlineData("01 OTHER PIC 9V9 VALUE 1,5.\n01 R.", true)]
    public void Decimal_comma_is_never_taken_for_thousands(string start, bool isGuessed)
    {
        var imported = Import($"{start} 05 A PIC Z9,999. 05 B PIC Z9.999.", options: InAscii with { Record = "R" });

        Assert.Equal(["a=11,250 b=12.345"], imported.Decode(Ascii("11,25012.345")));
        Assert.Equal(isGuessed, imported.Warnings.Any(warning => warning.Message.Contains("--decimal-point comma")));
    }

    [Fact]
    public void Decimal_comma_that_is_asked_for_gives_numbers()
    {
        var imported = Import(
            "01 R. 05 A PIC Z9,999. 05 B PIC Z.ZZ9,99-. 05 D PIC 99.99.99.",
            new() { PointIsComma = true },
            InAscii
        );

        Assert.Equal(["a=1.250 b=-1234.56 d=31.12.99"], imported.Decode(Ascii(" 1,2501.234,56-31.12.99")));
        Assert.Empty(imported.Warnings);
    }

    [Theory]
    [InlineData("", null, 1)]
    [InlineData("", false, 0)]
    [InlineData("01 OTHER PIC ZZ9.99.", null, 0)]
    [InlineData("01 OTHER PIC ZZ,ZZ9.", null, 0)]
    [InlineData("01 OTHER PIC 99.99.", null, 1)]
    public void Picture_that_fits_both_decimal_points_warns_unless_something_decides(
        string other,
        bool? isComma,
        int warnings
    )
    {
        var imported = Import(
            $"01 R. 05 A PIC Z9,999. {other}",
            new() { PointIsComma = isComma },
            InAscii with
            {
                Record = "R",
            }
        );

        Assert.Equal(["a=1250"], imported.Decode(Ascii(" 1,250")));
        Assert.Equal(warnings, imported.Warnings.Count);
    }

    [Theory]
    [InlineData("CURRENCY SIGN IS 'EUR' WITH PICTURE SYMBOL '$'.", "$$9.9", "EUR12.5", "EUR12.5")]
    [InlineData("CURRENCY SIGN IS 'F'.", "FF9.9", "F12.5", "F12.5")]
    [InlineData("CURRENCY '$' PICTURE SYMBOL 'W'.", "WW9.9", "$12.5", "12.5")]
    [InlineData("", "Z9.9$", "12.5$", "12.5$")]
    [InlineData("", "$$$V$$", "$1250", "12.50")]
    [InlineData("", "---V--", "-1250", "-12.50")]
    [InlineData("", "+++PP", "+12", "1200")]
    public void Currencies_and_floating_signs_take_their_places(
        string clause,
        string picture,
        string text,
        string value
    ) =>
        Assert.Equal(
            [$"a={value} z=Z"],
            Import($"{clause}\n01 R. 05 A PIC {picture}. 05 Z PIC X.", options: InAscii).Decode(Ascii($"{text}Z"))
        );

    [Fact]
    public void Length_of_a_varchar_decides_its_text() =>
        Import(Varchar)
            .Decode("0002 c1c2c3c4 e9  0000 c1000000 e9  0005 c1c1c1c1 e9  ffff c1c1c1c1 e9  0002 c14000ff e9")
            .Expect(["v_len_v=2 v_t=AB z=Z", "v_len_v=0 v_t= z=Z", "v_len_v=2 v_t=A  z=Z"], 2, "not between 0 and 4");

    [Fact]
    public void Varchar_of_a_variable_record_may_lack_its_unused_part()
    {
        var unpadded = Import(Varchar, Described with { StoresOnlyUsedText = true });

        Assert.Equal(["v_len_v=1 v_t=A z=Z", "v_len_v=0 v_t= z=Z"], unpadded.Decode(Word("0001c1e9") + Word("0000e9")));
        Assert.Equal(
            ["v_len_v=1 v_t=A z=NULL", "v_len_v=NULL v_t=NULL z=NULL"],
            Import(Varchar, Described).Decode(Word("0001c1") + Word("00"))
        );
        Import(Varchar, Described).Warns("--varchar used");
    }

    [Fact]
    public void Length_of_a_national_varchar_counts_characters() =>
        Assert.Equal(["l=1 t=A"], Import("01 R. 49 L PIC S9(4) COMP-5. 49 T PIC N(2).").Decode("0001 0041 0042"));

    [Theory]
    [InlineData("PIC 9V9 USAGE NATIONAL", "0031 0035", "1.5")]
    [InlineData("PIC N USAGE DISPLAY-1", "42c1", "42c1")]
    public void Double_byte_items_follow_their_usage(string clauses, string hex, string value) =>
        Assert.Equal([$"a={value}"], Import($"01 R. 05 A {clauses}.").Decode(hex));

    [Fact]
    public void Count_may_end_in_a_signed_zero() =>
        Assert.Equal(
            ["n=0 t={}"],
            Import("01 R. 05 N PIC S9. 05 T PIC X OCCURS 12 DEPENDING ON N.", options: InAscii)
                .Decode(Ascii("{abcdefghijkl"))
        );

    [Fact]
    public void Table_of_varying_groups_is_whole_in_a_variable_record() =>
        Assert.Equal(
            ["n=1 t={A}", "n=1 t={B}"],
            Import("01 R. 05 G OCCURS 2. 10 N PIC 9. 10 T PIC X OCCURS 5 DEPENDING ON N.", Described)
                .Decode(Word(Ebcdic("1A1B")))
        );

    [Fact]
    public void Count_above_its_table_does_not_swallow_the_next_records()
    {
        var imported = Import(
            "01 R. 05 N PIC 9. 05 T PIC X OCCURS 2 DEPENDING ON N.",
            new CobolOptions { StoresOnlyUsedSlots = true }
        );

        imported.Decode(Ebcdic("1A3B1C")).Expect(["n=1 t={A}"], 1, "above 2");
    }

    [Theory]
    [InlineData("01 R.\n 05 A PIC 9(4) VALUE 0 COMP-N.", "2:24", "not a clause")]
    [InlineData("01 R. 05 A PIC X.\n EXEC SQL INCLUDE MORE END-EXEC.\n 05 B PIC X.", "2:2", "inside a record")]
    public void What_would_change_the_size_unseen_is_refused(string copybook, string place, string words) =>
        Imported.Refuses(() => Import(copybook, options: new() { Record = "R" }), place, words);
}
