using Ingest.Formats.Importing.Cobol;
using Ingest.Formats.Importing.Cobol.Options;
using Ingest.Formats.Importing.Common;
using Ingest.Parsers.Language.Files;

namespace Ingest.Formats.Tests.Importing.Cobol;

public sealed class CobolImporterTests
{
    private const string Table = "01 R. 05 N PIC 9. 05 T PIC X OCCURS 1 TO 3 DEPENDING ON N. 05 Z PIC X.";

    private static readonly CobolOptions Described = new() { Descriptor = DescriptorForm.Be };

    [Theory]
    [InlineData("       01  R.\n      * The code.\n           05  A  PIC X(2).\n           05  B  PIC S9(3) COMP-3.")]
    [InlineData(
        "000100 01  R.                                                           CUST0001\n"
            + "000200* The code.                                                       CUST0002\n"
            + "000300     05  A  PIC X(2).                                             CUST0003\n"
            + "000400     05  B  PIC S9(3)                                             00000004\n"
            + "CHG001         COMP-3."
    )]
    [InlineData(
        "\t01\tR.\r\n      * The code.\r\n\t\t05\tA\tPIC X(2).\r\n\t\t05\tB\t\t\t\t\t\t\tPIC S9(3) COMP-3.\r\n\u001a"
    )]
    [InlineData("01 r.\n  05 a picture is xx. *> The code.\n  05 b pic s999, usage computational-3; value zero.")]
    [InlineData(
        "      >>SOURCE FORMAT IS FREE\n01 R.\n*> The code.\n05 A PIC X (2) VALUE 'a.'.\n05 B PIC S9(3) COMP-3."
    )]
    [InlineData(
        "       01  R.\n           EJECT\n      * The code.\n           05  A  PIC X(2) VALUE 'x\n"
            + "      -    'y'.\n      D    05  DEBUG PIC X.\n           05  B  PIC S9(3) COM\n      -    P-3."
    )]
    [InlineData(
        "IDENTIFICATION DIVISION. PROGRAM-ID. P. DATA DIVISION. FILE SECTION.\n"
            + "FD F RECORD CONTAINS 4 CHARACTERS.\n01 R.\n*> The code.\n05 A PIC XX.\n05 B PIC S9(3) COMP-3.\n"
            + "WORKING-STORAGE SECTION.\n77 I PIC 9.\n01 W USAGE POINTER.\nPROCEDURE DIVISION.\n10 STOP RUN."
    )]
    public void Source_forms_import_alike(string copybook) =>
        Assert.Equal(Import("01 R.\n*> The code.\n05 A PIC X(2).\n05 B PIC S9(3) COMP-3.").Text, Import(copybook).Text);

    [Theory]
    [InlineData("05 A PIC 99 COMP. 05 B PIC 9(5) COMP. 05 C PIC 9(10) COMP.", 14)]
    [InlineData("01 R. 05 A PIC X. 05 B PIC S9(18) COMP SYNC. 05 C PIC X. 05 D COMP-2 SYNC.", 24)]
    [InlineData("01 R. 05 T OCCURS 2 INDEXED BY I J ASCENDING KEY IS B. 10 B PIC S9(4) COMP SYNC. 10 C PIC X.", 8)]
    [InlineData("01 R. 05 A PIC X. 05 B REDEFINES A PIC X(3). 05 FILLER REDEFINES A. 10 C PIC XX. 05 PIC X.", 4)]
    [InlineData("78 N VALUE 3. 01 R SIGN LEADING SEPARATE. 05 A PIC S9(N) OCCURS N. 05 B PIC 9. 05 C PIC N(2).", 17)]
    [InlineData("01 R PIC X(80).", 80)]
    [InlineData(
        "01 R. 05 A PIC X(6) DATE FORMAT YYXXXX. TITLE 'MORE'. 05 B PIC G(2) USAGE DISPLAY-1 VOLATILE. "
            + "05 C UNSIGNED-SHORT.",
        12
    )]
    [InlineData("REPLACE ==X(1)== BY ==X(9)==. 01 R. 05 A PIC X(1). REPLACE OFF. 05 B PIC X(1).", 10)]
    public void Record_has_the_size_that_ibm_gives_it(string copybook, int bytes) =>
        Assert.Equal(bytes, Import(copybook).RecordBytes());

    [Theory]
    [InlineData("01 R.\n 05 P USAGE POINTER.", "2:13", "holds an address")]
    [InlineData("01 R.\n 05 A PIC X\n 05 B PIC X.", "3:2", "Add its period")]
    [InlineData("01 R.\n 05 A PIC X VALUE 'a'\n 05 B PIC X.", "3:2", "Add its period")]
    [InlineData("01 R. 05 A PIC X.\n 88 Y VALUE 'y'\n 05 B PIC X.", "3:7", "Add its period")]
    [InlineData("01 R.\n 05 A PIC X(LEN).", "2:11", "not a picture that can be read")]
    [InlineData("01 R.\n 05 A.", "2:5", "its size is unknown")]
    [InlineData("01 R.\n 05 A PIC X. 10 B PIC X.", "2:5", "both a picture and entries")]
    [InlineData("01 R.\n 05 A PIC X COMP-3.", "2:5", "can hold only 9, S, V and P")]
    [InlineData("01 R.\n 05 A PIC 9 COMP-9.", "2:13", "not a clause")]
    [InlineData("01 R. 05 A PIC X. 05 B PIC X.\n 05 C REDEFINES A PIC X.", "2:17", "not the entry before it")]
    [InlineData("01 R.\n 05 T PIC X OCCURS 3 DEPENDING ON ELSEWHERE.", "2:35", "does not hold the count")]
    [InlineData("01 R. 05 A PIC X.\n COPY MORE.", "2:7", "-I DIR")]
    [InlineData("01 R. 05 A PIC X.\n O5 B PIC X.", "2:2", "Expected a level number")]
    [InlineData("01 R. 05 A PIC X.\n>>IF WIDE DEFINED\n05 B PIC X.\n>>END-IF", "2:1", "cannot be followed")]
    public void What_has_no_safe_size_is_refused_at_its_place(string copybook, string place, string words) =>
        Imported.Refuses(() => Import(copybook), place, words);

    [Fact]
    public void Zero_that_is_shown_as_asterisks_is_null_like_one_shown_as_blanks() =>
        Assert.Equal(
            ["a=NULL b=NULL", "a=1.5 b=1.5"],
            Import("01 R. 05 A PIC **.*. 05 B PIC ZZ.Z.").Decode("5c5c4b5c 40404040  5cf14bf5 40f14bf5")
        );

    [Fact]
    public void Ebcdic_is_the_default_with_ibm_floats_and_blanks_as_null()
    {
        var imported = Import(
            "01 R. 05 A PIC X(3). 05 B PIC S9V9. 05 C COMP-1. 05 D PIC 9(3) COMP-3. 05 E PIC S9.9. "
                + "05 F PIC S9(4) COMP-5."
        );

        Assert.Equal(
            ["a=Hi b=-1.2 c=-118.625 d=NULL e=-3.4 f=-2"],
            imported.Decode("c88940 f1d2 c276a000 4040 f34bd4 fffe")
        );
        Assert.Contains("--floats", Assert.Single(imported.Warnings).Message);
    }

    [Fact]
    public void Table_has_all_its_slots_or_only_those_in_use()
    {
        Assert.Equal(["n=1 t={A} z=Z"], Import(Table).Decode("f1 c1ffff e9"));
        Assert.Equal(
            ["n=1 t={A} z=Z", "n=2 t={A,B} z=Z"],
            Import(Table, new CobolOptions { StoresOnlyUsedSlots = true }).Decode("f1 c1 e9  f2 c1c2 e9")
        );
        Assert.Equal(
            ["n=1 t={A} z=Z"],
            Import(Table, new CobolOptions { StoresOnlyUsedSlots = true, RecordBytes = 5 }).Decode("f1 c1 e9 4040")
        );
    }

    [Fact]
    public void Count_above_the_size_of_its_table_rejects_that_record_alone()
    {
        var rows = Import(Table).Decode("f1 c1c1c1 e9  f4 c1c1c1 e9  f0 c1c1c1 e9");

        Assert.Equal(["n=1 t={A} z=Z", "n=0 t={} z=Z"], rows[..2]);
        Assert.Equal(3, rows.Count);
    }

    [Fact]
    public void What_a_short_record_lacks_is_null()
    {
        var imported = Import(
            "01 R. 05 A PIC X(3). 05 G. 10 B PIC 9(9) COMP. 10 C PIC 9. 05 T PIC 9 OCCURS 3.",
            Described
        );

        Assert.Equal(
            ["a=AB g_b=NULL g_c=NULL t=NULL", "a=ABC g_b=NULL g_c=NULL t=NULL", "a=ABC g_b=7 g_c=1 t={2,3}"],
            imported.Decode("0006 0000 c1c2  0009 0000 c1c2c3 f1f1  000e 0000 c1c2c3 00000007 f1 f2f3")
        );
    }

    [Theory]
    [InlineData("Be", false, false, "0005 0000 c1")]
    [InlineData("Le", true, false, "0000 0100 c1")]
    [InlineData("Be32", true, false, "00000001 c1")]
    [InlineData("Le32", false, false, "05000000 c1")]
    [InlineData("Be16", false, false, "0003 c1")]
    [InlineData("Be", false, true, "0009 0000 0005 0000 c1")]
    public void Descriptor_words_are_read_in_each_form(string form, bool excludesItself, bool isBlocked, string hex)
    {
        var options = new CobolOptions
        {
            Descriptor = Enum.Parse<DescriptorForm>(form),
            DescriptorExcludesItself = excludesItself,
            IsBlocked = isBlocked,
        };

        Assert.Equal(["a=A", "a=A"], Import("01 R. 05 A PIC X(4).", options).Decode(hex + hex));
    }

    [Fact]
    public void Header_and_footer_records_make_the_header_row()
    {
        var imported = CobolImporter.Import(
            new SourceText("file.cpy", "01 HDR. 05 DAY-NO PIC 9. 01 DTL. 05 G. 10 A PIC X. 01 TRL. 05 TOTAL PIC 9."),
            new ImportOptions
            {
                Header = "hdr",
                Footer = "trl",
                HeaderBytes = 2,
            },
            new CobolOptions { HasShortNames = true }
        );

        Assert.Equal(["day_no=7 footer_total=2", "a=A", "a=B"], imported.Decode("f7 00 c1 c2 f2"));
    }

    [Fact]
    public void Copy_statements_are_followed_with_their_replacements()
    {
        using var folder = new TempFolder();
        folder.Write("address.cpy", "05 :TAG:-CITY PIC X(2).\n05 OLD PIC X.");
        var copybook = folder.Write("r.cpy", "01 R.\nCOPY ADDRESS REPLACING ==:TAG:== BY ==HOME== OLD BY NEW.");

        Assert.Equal(
            ["home_city=AB new=C"],
            CobolImporter.Import(SourceText.Read(copybook), new ImportOptions(), new CobolOptions()).Decode("c1c2c3")
        );
    }

    private static ImportedLayout Import(string copybook, CobolOptions? options = null) =>
        CobolImporter.Import(new SourceText("file.cpy", copybook), new ImportOptions(), options ?? new CobolOptions());
}
