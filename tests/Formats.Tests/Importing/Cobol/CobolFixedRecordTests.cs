using static Ingest.Formats.Tests.Importing.Cobol.Copybooks;

namespace Ingest.Formats.Tests.Importing.Cobol;

/// <summary>Fixed records are not misread in silence, and the checks for that leave ordinary ones alone.</summary>
public sealed class CobolFixedRecordTests
{
    [Theory]
    [InlineData("34567c")]
    [InlineData("20456c")]
    [InlineData("25456c")]
    [InlineData("15456c")]
    [InlineData("45670d")]
    [InlineData("202020")]
    public void Filler_may_hide_any_bytes_in_ebcdic(string hidden)
    {
        var imported = Import("01 R. 05 A PIC X(4). 05 FILLER PIC X(3). 05 N PIC 9.");

        Assert.Equal(["a=ADA n=7"], imported.Decode(Ebcdic("ADA ") + hidden + Ebcdic("7")));
    }

    [Fact]
    public void Filler_may_hide_a_negative_packed_number_in_ascii()
    {
        var imported = Import("01 R. 05 A PIC X(4). 05 FILLER PIC X(3). 05 N PIC 9.", options: InAscii);

        Assert.Equal(["a=ADA n=7"], imported.Decode(Ascii("ADA ") + "45670d" + Ascii("7")));
    }

    [Theory]
    [InlineData("15")]
    [InlineData("20")]
    [InlineData("25")]
    [InlineData("31")]
    public void Flag_may_hold_any_byte_in_ebcdic(string flag)
    {
        var decoded = Import("01 R. 05 A PIC X(4). 05 F PIC X.").Decode(Ebcdic("ADA ") + flag);

        Assert.StartsWith("a=ADA", Assert.Single(decoded));
    }

    [Fact]
    public void Note_may_hold_line_ends_beside_a_number()
    {
        var note = "two\nlines".PadRight(20);
        var zoned = Import("01 R. 05 N PIC 9. 05 T PIC X(20).");
        var packed = Import("01 R. 05 N PIC 9 COMP-3. 05 T PIC X(20).", options: InAscii);

        Assert.Equal(["n=7 t=two\nlines"], zoned.Decode(Ebcdic($"7{note}")));
        Assert.Equal(["n=7 t=two\nlines"], packed.Decode("7c" + Ascii(note)));
    }

    [Fact]
    public void What_follows_the_text_of_a_varchar_is_no_line_end()
    {
        var imported = Import("01 R. 05 V. 49 L PIC S9(4) COMP. 49 T PIC X(4).");

        Assert.Equal(["v_l=2 v_t=hi"], imported.Decode("0002" + Ebcdic("hi") + "1525"));
    }

    [Fact]
    public void Field_with_a_value_in_hex_may_be_the_line_end()
    {
        var imported = Import("01 R. 05 A PIC X(4). 05 ZEILENENDE PIC XX VALUE IS X'0D0A'.", options: InAscii);

        Assert.StartsWith("a=ADA", Assert.Single(imported.Decode(Ascii("ADA \r\n"))));
    }

    [Theory]
    [InlineData("ORGANIZATION IS SEQUENTIAL", true)]
    [InlineData("ORGANIZATION RECORD SEQUENTIAL", true)]
    [InlineData("ACCESS MODE IS SEQUENTIAL", false)]
    public void Program_says_that_its_records_are_no_lines(string clause, bool loads)
    {
        var imported = Import($"SELECT F ASSIGN TO 'f' {clause}.\nFD F. 01 R. 05 A PIC X(4).", options: InAscii);

        Assert.Contains(loads ? "a=x\ny" : "--line-sequential", Assert.Single(imported.Decode(Ascii("x\ny "))));
    }

    [Theory]
    [InlineData("05 B PIC 9,99.", "2,50")]
    [InlineData("05 B PIC 999V9. 88 LOW VALUE 0 THRU 1,5.", "0025")]
    public void Cents_or_a_range_show_the_decimal_comma(string entry, string data)
    {
        var imported = Import($"01 R. 05 A PIC Z9,999. {entry}", options: InAscii);

        Assert.StartsWith("a=11,250 ", Assert.Single(imported.Decode(Ascii($"11,250{data}"))));
    }

    [Fact]
    public void Tab_does_not_hide_a_line_end() =>
        Import("01 R. 05 A PIC X(4).", options: InAscii)
            .Decode(Ascii("a\tbc\na\tb"))
            .Expect(["a=a\tbc"], 1, "--line-sequential");

    [Fact]
    public void Ascii_with_an_accent_does_not_pass_for_ebcdic() =>
        Import("01 R. 05 A PIC X(6).")
            .Decode(Ebcdic("Zoë   ") + Ascii("Zoë   "))
            .Expect(["a=Zoë"], 1, "--encoding ascii");

    [Fact]
    public void Block_that_is_shorter_than_the_longest_record_is_named() =>
        Import("01 R. 05 A PIC X(40).", Described)
            .Decode(Word(Ebcdic("alone")) + Word(Word(Ebcdic("in a block"))))
            .Expect(["a=alone"], 1, "--blocked");
}
