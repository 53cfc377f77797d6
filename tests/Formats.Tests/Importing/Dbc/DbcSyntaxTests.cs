using System.Text;
using Ingest.Formats.Importing.Dbc;
using Ingest.Formats.Importing.Syntax;
using Ingest.Formats.Layouts;
using Ingest.Parsers.Diagnostics;
using Ingest.Parsers.Language.Files;
using Ingest.Parsers.Text;

namespace Ingest.Formats.Tests.Importing.Dbc;

public sealed class DbcSyntaxTests
{
    private const string Message = "BO_ 1 M: 8 E\n SG_ S : 0|8@1+ (1,0) [0|0] \"\" E\n";

    [Fact]
    public void Comments_units_and_long_names_reach_the_tables()
    {
        var log = new CanLog(
            """
            VERSION ""
            NS_ :
                CM_
                BA_
            BS_:
            BU_: A
                 B
            BO_ 1 Short: 8 A
             SG_ Spd : 0|8@1+ (1,0) [0|1e400] "km/h" A,
                B
            BA_ "SystemSignalLongSymbol" SG_ 1 Spd "WheelSpeed";
            BA_ "SystemMessageLongSymbol" BO_ 1 "BrakeStatus";
            CM_ SG_ 1 Spd "Say \"fast\";
            or not.
            BO_ 2 is no message";
            CM_ BO_ 1 "The "main" one"
            CM_ "The network."; // A note.
            BA_REL_ "Timeout" BU_SG_REL_ B SG_ 1 Spd 200;
            """
        );

        var table = log.Plan.Tables.Single(table => table.Name == "brake_status");

        Assert.Empty(log.Imported.Warnings);
        Assert.Equal("The \"main\" one\nBrakeStatus, CAN id 0x001.", table.Comment);
        Assert.Equal("wheel_speed", table.Columns[^1].Name);
        Assert.Equal("Say \"fast\";\nor not.\nBO_ 2 is no message\nUnit: km/h", table.Columns[^1].Comment);
    }

    [Theory]
    [InlineData("windows-1252", "°C – außen", false)]
    [InlineData("utf-8", "°C – außen", false)]
    [InlineData("utf-16", "°C – außen", false)]
    [InlineData("GBK", "发动机转速", false)]
    [InlineData("windows-1251", "Скорость", true)]
    public void Labels_are_read_in_the_encoding_of_the_file(string encoding, string label, bool isStated)
    {
        var writer = CodePagesEncodingProvider.Instance.GetEncoding(encoding) ?? Encoding.GetEncoding(encoding);
        using var folder = new TempFolder();
        var path = folder.PathOf("car.dbc");
        File.WriteAllText(path, $"{Message}VAL_ 1 S 0 \"{label}\" ;\n".ReplaceLineEndings("\r\n"), writer);

        var source = new SourceReader(isStated ? TextEncoding.Find(encoding) : null).Read(path);

        Assert.Equal($"m: s=0 s_label={label}", new CanLog(source.Text).Decode(1, "00"));
    }

    [Theory]
    [InlineData(" SG_ T : 0|65@1+ (1,0)", 3, "it has 65 bits")]
    [InlineData(" SG_ T : 0|0@1+ (1,0)", 3, "it has 0 bits")]
    [InlineData(" SG_ T m1 : 0|1@1+ (1,0)", 3, "Nothing says which signal multiplexes 'T'")]
    [InlineData("SIG_VALTYPE_ 1 S : 1;", 2, "a float of 8 bits")]
    [InlineData("BO_ 1 Again: 8 E", 1, "'Again' on line 3 has the same id")]
    [InlineData("BO_ 1610612737 Huge: 8 E", 3, "more than 29 bits")]
    [InlineData("BO_ 3221225472 VECTOR__INDEPENDENT_SIG_MSG: 0 E\n SG_ T : 0|8@1+ (1,0)", 3, "belong to no message")]
    [InlineData("VAL_ 2 S 0 \"a\";", 3, "no message has this id")]
    [InlineData("VAL_ 1 T 0 \"a\";", 3, "'M' has no signal 'T'")]
    [InlineData("VAL_ 1 S Gears;", 3, "no VAL_TABLE_")]
    [InlineData("VAL_ 1 S 0.5 \"a\";", 3, "no integer")]
    [InlineData("SIG_TYPE_REF_ 1 S : T;", 3, "no statement that Ingest reads")]
    public void What_is_skipped_gets_a_warning(string more, int line, string words)
    {
        var warning = Assert.Single(new CanLog(Message + more).Imported.Warnings);

        Assert.Contains(words, warning.Message);
        Assert.Equal(line, warning.Position.Line);
    }

    [Fact]
    public void Warnings_past_the_twentieth_are_counted()
    {
        var warnings = new CanLog(Message + string.Concat(Enumerable.Repeat("VAL_ 2 S;\n", 50))).Imported.Warnings;

        Assert.Equal(20, warnings.Count);
        Assert.Contains("30 more warnings", warnings[^1].Message);
    }

    [Fact]
    public void File_that_no_layout_could_hold_is_refused()
    {
        var labels = string.Concat(Enumerable.Range(0, 1000).Select(value => $" {value} \"a\""));
        var signals = string.Concat(Enumerable.Repeat(" SG_ S : 0|16@1+ (1,0)\n", 500));
        var source = new SourceText("car.dbc", $"{Message}{signals}VAL_ 1 S{labels};");

        Assert.Contains("is too large", Assert.Throws<UsageException>(() => DbcImporter.Import(source)).Message);
    }

    [Fact]
    public void File_given_as_the_layout_is_answered_with_the_flag_for_it()
    {
        using var folder = new TempFolder();
        var path = folder.Write("car.dbc", Message);

        Assert.EndsWith($"--payload {path}", Assert.Throws<UsageException>(() => LayoutLoader.Load(path)).Message);
    }

    [Fact]
    public void Files_that_were_joined_give_the_messages_of_both()
    {
        const string Head = "\uFEFFVERSION \"\"\nNS_ :\n  CM_\nBS_:\nBU_: E\n";
        var log = new CanLog($"{Head}{Message}{Head}BO_ 2 N: 0 E");

        Assert.Equal("m: s=7", log.Decode(1, "07"));
        Assert.Equal("n:", log.Decode(2, ""));
    }

    [Theory]
    [InlineData(" SG_ T : 0|8@2+ (1,0)", "3:14", "the byte order")]
    [InlineData(" SG_ T : 0|8@1 (1,0)", "3:14", "'+' for unsigned")]
    [InlineData(" SG_ T : 0|8@1+ (0,1,0)", "3:21", "Expected ')'")]
    [InlineData(" SG_ T : 0|8@1+\nBO_ 2 N: 8 E", "3:15", "the line ends")]
    [InlineData(" SG_ T x : 0|8@1+ (1,0)", "3:8", "a multiplexing mark")]
    [InlineData(" SG_ T : 0|8@1+ (1e999,0)", "3:18", "more than 400 digits")]
    [InlineData("BO_ 4294967296 N: 8 E", "3:5", "the id of a message")]
    [InlineData("BO_ 2 N 8 E", "3:9", "Expected ':'")]
    [InlineData("Speed : 0|8@1+ (1,0)", "3:1", "Expected a keyword")]
    [InlineData("BO_TX_BU_ 1 : E\nBO 2 N: 8 E", "4:1", "Expected a keyword")]
    [InlineData("BOO_ 2 N: 8 E\n SG_ T : 0|8@1+ (1,0)", "3:1", "Expected BO_ here, as signals follow")]
    [InlineData(" SG_ T : 0|8@1+ (1,0) \"V\n SG_ U : 0|8@1+ (1,0) \"\"", "3:23", "no closing quote on its line")]
    [InlineData("CM_ \"open", "3:5", "no closing quote")]
    [InlineData("VAL_ 1 S 0 off;", "3:12", "its label in quotes")]
    [InlineData("SG_MUL_VAL_ 1 S S 1-1;", "2:6", "form a circle")]
    public void Mistake_is_refused_with_its_place(string more, string place, string words) =>
        Imported.Refuses(() => DbcImporter.Import(new SourceText("car.dbc", Message + more)), place, words);
}
