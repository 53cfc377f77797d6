using Ingest.Formats.Importing.Cobol.Options;
using Ingest.Parsers.Diagnostics;
using static Ingest.Formats.Tests.Importing.Cobol.Copybooks;

namespace Ingest.Formats.Tests.Importing.Cobol;

/// <summary>How records lie in a file: as lines, in blocks, in segments, and in several forms.</summary>
public sealed class CobolFileTests
{
    private const string Item = "01 R. 05 A PIC X(2). 05 N PIC 99.";
    private const string Note = "01 R. 05 A PIC X(2). 05 B PIC X(4).";

    private static readonly CobolOptions Lines = new() { IsLineSequential = true };
    private static readonly CobolOptions Blocked = Described with { IsBlocked = true };

    [Theory]
    [InlineData("ascii", null, "\n")]
    [InlineData("ascii", null, "\r\n")]
    [InlineData("ascii", "Return", "\r")]
    [InlineData("IBM037", null, "\u0085")]
    [InlineData("IBM037", "LineFeed", "\r\n")]
    public void Each_line_is_a_record_and_a_long_one_costs_only_itself(string encoding, string? end, string separator)
    {
        var cobol = Lines with { LineEnd = end is null ? null : Enum.Parse<LineEnd>(end) };
        var text = string.Join(separator, "A1full", "A2x", "A3too long", "", "A5pad       ", "A6");

        var decoded = Import(Note, cobol, new() { Encoding = encoding })
            .Decode(encoding == "ascii" ? Ascii(text) : Ebcdic(text));

        decoded.Expect(["a=A1 b=full", "a=A2 b=x", "a= b=", "a=A5 b=pad", "a=A6 b="], 1, "longer than its record");
    }

    [Fact]
    public void Line_may_end_within_a_table_or_before_a_sign_but_not_within_digits()
    {
        var imported = Import("01 R. 05 N PIC 99. 05 T PIC XX OCCURS 2. 05 E PIC Z9-.", Lines, InAscii);

        imported
            .Decode(Ascii("01abc\n02abcd12\n3\n"))
            .Expect(["n=1 t={ab,c} e=NULL", "n=2 t={ab,cd} e=12"], 1, "zoned");
    }

    [Theory]
    [InlineData("FD F. 01 R. 05 A PIC X(2). 05 B PIC X(4).")]
    [InlineData("FD F. 01 L PIC X(6). WORKING-STORAGE SECTION. 01 R. 05 A PIC X(2). 05 B PIC X(4).")]
    public void Program_says_that_its_file_has_lines(string data)
    {
        var program = $"SELECT OPTIONAL F ASSIGN TO 'f' ORGANIZATION IS LINE SEQUENTIAL.\nFILE SECTION. {data}";
        var options = InAscii with { Record = "R" };

        Assert.Equal(["a=A1 b=x", "a=A2 b="], Import(program, options: options).Decode(Ascii("A1x\nA2\n")));
        Assert.Equal(["a=A1 b=x"], Import(program, new() { RecordBytes = 7 }, options).Decode(Ascii("A1x   \n")));
        Import(program, options: new() { Record = "R" }).Warns("--encoding ascii");
    }

    [Theory]
    [InlineData("ascii", "\n")]
    [InlineData("ascii", "\r\n")]
    [InlineData("IBM037", "\u0085")]
    [InlineData("IBM037", "\n")]
    public void Lines_give_no_shifted_rows_under_a_fixed_layout(string encoding, string separator)
    {
        var text = string.Concat(Enumerable.Repeat($"A1text{separator}", 12));
        var hex = encoding == "ascii" ? Ascii(text) : Ebcdic(text);

        var decoded = Import(Note, options: new() { Encoding = encoding }).Decode(hex);

        Assert.All(decoded, row => Assert.True(row == "a=A1 b=text" || row.Contains("--line-sequential"), row));
        Assert.Equal(text.Length / 6, decoded.Count);
    }

    [Fact]
    public void Line_end_is_found_at_every_place_of_a_long_record()
    {
        var records = Enumerable.Range(0, 37).Select(place => new string('x', 36).Insert(place, "\n"));

        Import("01 R PIC X(37).", options: InAscii).Decode(Ascii(string.Concat(records))).Expect([], 37, "line end");
    }

    [Theory]
    [InlineData("01 R. 05 A PIC XX. 05 FILLER PIC XX.", "41 31 0d 0a")]
    [InlineData("01 R. 05 A PIC XX. 05 FILLER PIC X(4).", "41 31 0a 00 20 20")]
    [InlineData("01 R. 05 A PIC XX. 05 N PIC 99 COMP.", "41 31 0a")]
    [InlineData("01 R. 05 A PIC XX. 05 KIND PIC X. 88 OPEN VALUE X'0A'.", "41 31 0a")]
    [InlineData("01 R. 05 A PIC XX. 05 B PIC X(4). 05 N REDEFINES B PIC 9(9) COMP.", "41 31 0a 0a 0a 0a")]
    [InlineData("01 R. 05 A PIC XX. 05 REC-EOL PIC X.", "41 31 0a")]
    public void Byte_of_a_line_end_may_stand_where_the_copybook_has_room_for_it(string copybook, string hex) =>
        Assert.StartsWith("a=A1", Assert.Single(Import(copybook, options: InAscii).Decode(hex)));

    [Fact]
    public void Line_end_is_noticed_in_the_text_of_a_record_with_binary_fields() =>
        Import("01 R. 05 A PIC X(4). 05 N PIC 9(4) COMP.", options: InAscii)
            .Decode(Ascii("text!!\ntext!"))
            .Expect(["a=text n=8481"], 1, "--line-sequential");

    [Fact]
    public void Line_ends_can_be_declared_data() =>
        Assert.Equal(["a=A1 b=x\ny"], Import(Note, new() { LineEnd = LineEnd.None }, InAscii).Decode(Ascii("A1x\ny ")));

    [Fact]
    public void Ascii_does_not_pass_for_the_default_ebcdic() =>
        Import(Note).Decode(Ebcdic("A1text") + Ascii("A2text")).Expect(["a=A1 b=text"], 1, "--encoding ascii");

    [Fact]
    public void Bad_record_costs_only_itself_in_blocks_of_either_form()
    {
        static string Records(params string[] texts) => string.Concat(texts.Select(text => Word(Ebcdic(text))));
        var longBlock = $"80000014{Records("A404", "A505")}";

        var decoded = Import(Item, Blocked)
            .Decode(Word(Records("A1XX", "A202", "A3")) + longBlock + Word(Records("B", "C")));

        decoded.Expect(["a=A2 n=2", "a=A3 n=NULL", "a=A4 n=4", "a=A5 n=5", "a=B n=NULL", "a=C n=NULL"], 1, "zoned");
    }

    [Fact]
    public void Long_block_may_pass_64_kib()
    {
        var records = string.Concat(Enumerable.Repeat(Word(Ebcdic("A101")), 9000));

        var decoded = Import(Item, Blocked).Decode($"{0x80000004L + (records.Length / 2):x8}{records}");

        Assert.Equal(Enumerable.Repeat("a=A1 n=1", 9000), decoded);
    }

    [Fact]
    public void Binary_start_that_looks_like_a_descriptor_is_read_within_its_block()
    {
        var imported = Import("01 R. 05 A PIC 9(4) COMP. 05 B PIC 9(9) COMP.", Blocked);
        var record = Word("000600000007");

        Assert.Equal(["a=6 b=7", "a=6 b=7", "a=6 b=7"], imported.Decode(Word(record + record) + $"8000000e{record}"));
        imported.Warns("rejects its whole block");
    }

    [Fact]
    public void Blocks_do_not_pass_for_records() =>
        Import("01 R. 05 A PIC 9(9) COMP.", Described)
            .Decode(Word("00000001") + Word(Word("00000002")))
            .Expect(["a=1"], 1, "--blocked");

    [Fact]
    public void Segments_of_a_spanned_record_are_rejected_alone()
    {
        string[] pieces =
        [
            Word(Ebcdic("A1full")),
            Word(Ebcdic("A2"), 1),
            Word(Ebcdic("sp"), 3),
            Word(Ebcdic("an"), 2),
            Word(Ebcdic("A3")),
        ];
        var blocks = Word(pieces[0] + pieces[1]) + Word(pieces[2]) + Word(pieces[3] + pieces[4]);
        string[] rows = ["a=A1 b=full", "a=A3 b=NULL"];

        Import(Note, Described).Decode(string.Concat(pieces)).Expect(rows, 3, "spanned");
        Import(Note, Blocked).Decode(blocks).Expect(rows, 3, "spanned");
    }

    [Fact]
    public void Short_record_keeps_the_occurrence_and_the_edited_number_that_it_ends_in()
    {
        Assert.Equal(["t={AB,C}"], Import("01 R. 05 T PIC XX OCCURS 3.", Described).Decode(Word(Ebcdic("ABC"))));
        Assert.Equal(["e=12"], Import("01 R. 05 E PIC Z9CR.", Described).Decode(Word(Ebcdic("12"))));
        Assert.Equal(
            ["n=1 a=AB", "n=2 a=C"],
            Import("01 R. 05 G OCCURS 3. 10 N PIC 9. 10 A PIC XX.", Described).Decode(Word(Ebcdic("1AB2C")))
        );
    }

    [Theory]
    [InlineData("01 D. 05 K PIC X. 05 N PIC 99.\n01 C REDEFINES D. 05 FILLER PIC X. 05 W PIC XX.", null)]
    [InlineData("FD F. 01 D. 05 K PIC X. 05 N PIC 99.\n01 C. 05 FILLER PIC X. 05 W PIC XX.", "D")]
    public void Every_form_of_a_record_gets_columns(string copybook, string? record)
    {
        var imported = Import(copybook, options: new() { Record = record });

        Assert.Equal(["k=D n=12 c_w=12", "k=C n=NULL c_w=AB"], imported.Decode(Ebcdic("D12CAB")));
        Assert.Empty(imported.Warnings);
    }

    [Fact]
    public void Shorter_forms_fill_the_record_that_they_share()
    {
        const string Copybook = "01 D. 05 A PIC X(3).\n01 H REDEFINES D. 05 N PIC 9.\n01 S REDEFINES D. 05 B PIC XX.";

        var imported = Import(Copybook, options: new() { Record = "S", Header = "H" });

        Assert.Equal(["n=7", "b=AB d_a=ABC"], imported.Decode(Ebcdic("7  ABC")));
        imported.Warns("differ in length");
        Assert.Equal(
            ["b=12 h_n=1"],
            Import(Copybook, new() { RecordBytes = 2 }, new() { Record = "S" }).Decode(Ebcdic("12"))
        );
    }

    [Fact]
    public void Count_or_length_of_another_form_rejects_nothing()
    {
        var imported = Import(
            """
            01 D. 05 A PIC X(4).
            01 T REDEFINES D. 05 N PIC 9. 05 I PIC X OCCURS 3 DEPENDING ON N.
            01 V REDEFINES D. 49 L PIC S9(4) COMP. 49 W PIC XX.
            """
        );

        Assert.Equal(["a=9ABC t_n=9 t_i={} v_l=-1599 v_w=NULL"], imported.Decode(Ebcdic("9ABC")));
    }

    [Fact]
    public void Short_record_of_one_form_is_not_held_to_the_table_of_another()
    {
        const string Copybook = "01 H. 05 A PIC XX.\n01 T REDEFINES H. 05 N PIC 9. 05 I PIC X OCCURS 3 DEPENDING ON N.";

        var decoded = Import(Copybook, Described).Decode(Word(Ebcdic("3A")) + Word(Ebcdic("2AB")));

        Assert.Equal(["a=3A t_n=3 t_i={}", "a=2A t_n=2 t_i={A,B}"], decoded);
        Import($"{Copybook} 05 Z PIC X.", Described).Warns("gets no columns");
    }

    [Fact]
    public void Short_packed_number_may_start_a_record_that_is_rejected_alone() =>
        Import("01 R. 05 A PIC 9(5) COMP-3.", Blocked)
            .Decode(Word(Word("00060c") + Word("0006fc") + Word("00000c")))
            .Expect(["a=60", "a=0"], 1, "packed");

    [Theory]
    [InlineData("FD F RECORDING MODE IS V.", "--rdw be")]
    [InlineData("FD F RECORD IS VARYING IN SIZE FROM 1 TO 6.", "--rdw be")]
    [InlineData("FD F BLOCK CONTAINS 0 RECORDS RECORD CONTAINS 2 TO 6 CHARACTERS.", "--rdw be")]
    [InlineData("FD F LABEL RECORD IS STANDARD RECORD CONTAINS 80.", "--record-size")]
    [InlineData("SELECT F ASSIGN TO 'f' ORGANIZATION INDEXED RECORD KEY IS A. FD F.", "sequential file")]
    public void File_that_the_program_describes_otherwise_draws_a_warning(string entries, string words) =>
        Import($"{entries}\n{Note}").Warns(words);

    [Fact]
    public void Options_for_lines_do_not_go_with_descriptor_words() =>
        Assert.Throws<UsageException>(() => Import(Note, Described with { IsLineSequential = true }));
}
