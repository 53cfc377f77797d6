namespace Ingest.Formats.Tests.Importing.Dbc;

public sealed class DbcSignalTests
{
    private const string Nested = """
        BO_ 1 M: 4 E
         SG_ Inner m1M : 8|8@1+ (2,100) [0|0] "" E
         SG_ Top M : 0|8@1+ (1,0) [0|0] "" E
         SG_ Plain m0 : 8|8@1+ (1,0) [0|0] "" E
         SG_ Deep m2 : 16|16@1+ (1,0) [0|0] "" E
        SG_MUL_VAL_ 1 Inner Top 1-1, 7-9;
        SG_MUL_VAL_ 1 Deep Inner 2-3;
        VAL_ 1 Inner 2 "two";
        """;

    [Theory]
    [InlineData("4|12@1+ (1,0)", "a1cb", "bigint", "3258")]
    [InlineData("3|12@0+ (1,0)", "a1cb", "bigint", "459")]
    [InlineData("0|2@0+ (1,0)", "0180", "bigint", "3")]
    [InlineData("7|1@1- (1,0)", "80", "bigint", "-1")]
    [InlineData("4|64@1+ (1,0)", "f0ffffffffffffff0f", "numeric(20,0)", "18446744073709551615")]
    [InlineData("3|64@0- (1,0)", "f8000000000000000f", "bigint", "-9223372036854775808")]
    [InlineData("0|8@1- (-2.0,-4E+001)", "ff", "bigint", "-38")]
    [InlineData("0|8@1+ (1e-1,+.05)", "03", "numeric", "0.35")]
    [InlineData("0|16@1+ (3.0517578125E-005,0)", "0080", "numeric", "1.000000000000000")]
    [InlineData("0|64@1+ (10,0)", "ffffffffffffffff", "numeric", "184467440737095516150")]
    [InlineData("0|8@1+ (0,1.5)", "07", "numeric", "1.5")]
    public void Signal_holds_its_physical_value(string signal, string frame, string type, string value)
    {
        var log = new CanLog($"BO_ 1 M: 12 E\n SG_ S : {signal} [0|0] \"\" E");

        Assert.Equal($"m: s={value}", log.Decode(1, frame));
        Assert.Equal(type, log.Plan.Tables[0].Columns[^1].Type.Sql);
    }

    [Theory]
    [InlineData("4|32@1- (1,0)", "000000fc0b", "s=-1.5 s_label=NULL")]
    [InlineData("7|32@0- (2,1)", "40000000", "s=5 s_label=two")]
    [InlineData("0|64@1- (1,0)", "0000000000000040", "s=2 s_label=two")]
    public void Float_may_start_at_any_bit(string signal, string frame, string row)
    {
        var log = new CanLog($"BO_ 1 M: 8 E\n SG_ S : {signal}\nVAL_ 1 S 2 \"two\";\nSIG_VALTYPE_ 1 S : 1;");

        Assert.Equal($"m: {row}", log.Decode(1, frame));
    }

    [Theory]
    [InlineData("ff", "gear=-10 gear_label= R: \"back\" #1 ")]
    [InlineData("00", "gear=0 gear_label=no")]
    [InlineData("01", "gear=10 gear_label=no")]
    [InlineData("02", "gear=20 gear_label=NULL")]
    [InlineData("03", @"gear=30 gear_label=C:\")]
    public void Label_is_the_text_for_the_raw_value(string frame, string row)
    {
        var log = new CanLog(
            """
            BO_ 1 M: 1 E
             SG_ Gear : 0|8@1- (10,0) [0|0] "" E
            VAL_TABLE_ Gears -1 " R: \"back\" #1 " 0 "no" 1 "no" 3 "C:\";
            VAL_ 1 Gear Gears;
            """
        );

        Assert.Equal($"m: {row}".Trim(), log.Decode(1, frame));
    }

    [Theory]
    [InlineData("0005", "inner=NULL inner_label=NULL top=0 plain=5 deep=NULL")]
    [InlineData("0104", "inner=108 inner_label=NULL top=1 plain=NULL deep=NULL")]
    [InlineData("08020001", "inner=104 inner_label=two top=8 plain=NULL deep=256")]
    [InlineData("02020001", "inner=NULL inner_label=NULL top=2 plain=NULL deep=NULL")]
    public void Multiplexed_signal_is_null_unless_all_its_multiplexers_choose_it(string frame, string row) =>
        Assert.Equal($"m: {row}", new CanLog(Nested).Decode(1, frame));

    [Fact]
    public void Frame_that_is_too_short_for_a_signal_is_an_error()
    {
        var plain = new CanLog("BO_ 1 M: 8 E\n SG_ S : 8|8@1+ (1,0)");

        Assert.Equal("m: s=2", plain.Decode(1, "0102"));
        Assert.Contains("needs 2 bytes", plain.Decode(1, "01"));
        Assert.Contains("deep", new CanLog(Nested).Decode(1, "080200"));
        Assert.DoesNotContain("m: ", new CanLog(Nested).Decode(1, "080200"));
    }

    [Fact]
    public void Signal_past_the_end_of_its_message_is_null_in_a_frame_that_lacks_it()
    {
        var log = new CanLog("BO_ 1 M: 1 E\n SG_ A : 0|8@1+ (1,0)\n SG_ B : 8|8@1+ (1,0)");

        Assert.Equal("m: a=1 b=NULL", log.Decode(1, "01"));
        Assert.Equal("m: a=1 b=2", log.Decode(1, "0102"));
        Assert.Contains("'B' needs 2 bytes", Assert.Single(log.Imported.Warnings).Message);
    }

    [Fact]
    public void Signals_keep_their_names_before_labels_and_our_own_fields()
    {
        var log = new CanLog(
            """
            BO_ 1 U1: 1 E
             SG_ Not M : 0|1@1+ (1,0)
             SG_ Data m1 : 1|1@1+ (1,0)
             SG_ DATA : 2|1@1+ (1,0)
             SG_ Data_Label : 3|1@1+ (1,0)
             SG_ 4WD : 4|1@1+ (1,0)
            VAL_ 1 Data 1 "set";
            """
        );

        Assert.Equal("u1: not=1 data=1 data_label_2=set data_2=0 data_label=0 n4wd=1", log.Decode(1, "13"));
    }

    [Fact]
    public void Signals_that_one_row_cannot_hold_go_on_in_a_child_table()
    {
        var cells = Enumerable.Range(0, 400).Select(cell => $" SG_ Cell{cell} m{cell} : 16|8@1+ (0.5,0)\n");
        var log = new CanLog($"BO_ 1 M: 3 E\n{string.Concat(cells)} SG_ Page M : 0|16@1+ (1,0)");

        var rows = log.Decode(1, "8f0103").Split('\n');

        Assert.Equal(["m:", "m_part_2:"], rows.Select(row => row.Split(' ')[0]));
        var cellsWithValues = rows.SelectMany(row => row.Split(' ')[1..]).Where(cell => !cell.EndsWith("NULL"));
        Assert.Equal(["cell399=1.5", "page=399"], cellsWithValues.Order());
    }
}
