using Ingest.Sinks.Export;
using Ingest.Sinks.UserSql;

namespace Ingest.Tests.Output.Results;

public sealed class ExcelFormatTests
{
    [Theory]
    [InlineData("=1+1", "'=1+1")]
    [InlineData("+47 22", "'+47 22")]
    [InlineData("-2+3", "'-2+3")]
    [InlineData("@SUM(A1)", "'@SUM(A1)")]
    [InlineData(" =1", "' =1")]
    [InlineData("\tx", "\"'\tx\"")]
    [InlineData("\rx", "\"'\rx\"")]
    [InlineData("=\"a\",1", "\"'=\"\"a\"\",1\"")]
    [InlineData("a;=1+1", "\"a;=1+1\"")]
    public void Formula_is_disarmed(string text, string expected) =>
        Assert.Equal(expected, SpreadsheetCell.Write(text, ValueForm.Text));

    [Theory]
    [InlineData("007")]
    [InlineData("1E5")]
    [InlineData("12345678901234567890")]
    [InlineData("1-2")]
    [InlineData("3/4")]
    [InlineData("12:30 PM")]
    [InlineData("2026-01-02T03:04:05Z")]
    [InlineData("SEPT2")]
    [InlineData("March 1")]
    [InlineData("$5")]
    [InlineData("(5)")]
    [InlineData(" 5%")]
    [InlineData("true")]
    [InlineData("#N/A")]
    public void Text_that_looks_like_a_value_becomes_a_constant(string text) =>
        Assert.Equal($"\"=\"\"{text}\"\"\"", SpreadsheetCell.Write(text, ValueForm.Text));

    [Theory]
    [InlineData("oslo")]
    [InlineData("probe-0042")]
    [InlineData("größe 温度")]
    [InlineData("12:30 the door was left open")]
    public void Other_text_is_left_alone(string text) =>
        Assert.Equal(text, SpreadsheetCell.Write(text, ValueForm.Text));

    [Fact]
    public void Digits_too_long_for_a_formula_are_marked_instead() =>
        Assert.Equal("'" + new string('1', 256), SpreadsheetCell.Write(new string('1', 256), ValueForm.Text));

    [Fact]
    public async Task Only_excel_guards_names_and_text_and_numbers_stay_numbers()
    {
        const string Sql = """
            select '=1+1' as "=a", -1.5 as b, '-Infinity'::real as c, true as d,
                date '2026-01-02' as e, null as f, 'é' as g
            """;
        await using var ingest = new CommandRunner((await TestServer.Shared).Url);

        var excel = await ingest.RunAsync("sql", Sql, "--format", "excel");
        var csv = await ingest.RunAsync("sql", Sql, "--format", "csv");

        Assert.Equal("\ufeff'=a,b,c,d,e,f,g\n'=1+1,-1.5,'-Infinity,TRUE,2026-01-02,,é\n", excel.Expect(0).Out);
        Assert.Equal("=a,b,c,d,e,f,g\n=1+1,-1.5,-Infinity,t,2026-01-02,,é\n", csv.Expect(0).Out);
    }
}
