using Ingest.Output;

namespace Ingest.Tests.Output;

public sealed class TextTableTests
{
    [Fact]
    public void Long_remark_in_the_last_column_is_whole_and_does_not_stretch_the_rule()
    {
        var table = new TextTable("id", "note");
        var remark = new string('x', 400);
        var output = new StringWriter();
        table.Add("1", remark);

        table.WriteTo(output);

        Assert.Equal(["id  note", $"──  {new string('─', 60)}", $" 1  {remark}", ""], output.ToString().Split('\n'));
    }

    [Fact]
    public void Columns_line_up_with_numbers_to_the_right_and_wide_letters_counted_twice()
    {
        var table = new TextTable("name", "rows", "note") { MaxCellWidth = 8 };
        table.Add("冷蔵車", "1,200", null);
        table.Add("a\tb", "7", "cut off here");
        var output = new StringWriter();

        table.WriteTo(output);

        Assert.Equal(
            """
            name     rows  note
            ──────  ─────  ────────
            冷蔵車  1,200
            a\tb        7  cut off…

            """,
            output.ToString()
        );
    }

    [Theory]
    [InlineData("plain é 車", "plain é 車")]
    [InlineData("\e[2J\r\n", @"\x1b[2J\r\n")]
    [InlineData("\u009b\u202egol.exe", @"\x9b\u202egol.exe")]
    public void Text_cannot_drive_the_terminal(string text, string expected) =>
        Assert.Equal(expected, TerminalText.Escape(text));
}
