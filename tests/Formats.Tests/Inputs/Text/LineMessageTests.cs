using System.Text;
using Ingest.Formats.Inputs;
using Ingest.Formats.Inputs.Text;

namespace Ingest.Formats.Tests.Inputs.Text;

public sealed class LineMessageTests
{
    /// <summary>Each message in hex, or where it has a flaw the place that the flaw names.</summary>
    internal static List<string> MessagesOf(byte[] text, TextForm form, bool isGrowing = false)
    {
        var options = new InputOptions { Text = form, IsGrowing = isGrowing };
        using var input = Input.Open(new MemoryStream(text), options);
        var content = Packing.ReadAll(input);
        List<string> messages = [];
        for (var offset = 0; input.Messages!.MessageAt(offset) is { } message; offset = (int)message.End)
        {
            Assert.Equal(offset, message.Start);
            var place = message.Flaw?.Split(" at ")[1].Split(':')[0];
            messages.Add(place ?? Convert.ToHexString(content[offset..(int)message.End]));
        }

        return messages;
    }

    [Theory]
    [InlineData("01 02\n\n# none\n03\r\n0405", "0102|03|0405")]
    [InlineData("01 02\n03 0\n04 05\n", "0102|line 2, column 5|0405")]
    [InlineData("0102\n030\n0405\n0", "0102|line 2, column 4|0405|line 4, column 2")]
    [InlineData("01 02\ng3 04\n05 06\n", "0102|line 2, column 1|0506")]
    [InlineData("12:00:05 RX: 01 02\n12:00\n12:00:07 TX: 03\n", "0102|line 2, column 3|03")]
    [InlineData("char a[] = {\n0x01,\n0x02 };\nchar b[] = { 0x03 };\n", "0102|03")]
    [InlineData("0000  01 02\n0002  03\n0000  04 05\n0004  06\n0005  07\n0000  08\n", "010203|line 4, column 1|08")]
    public void Each_line_of_hex_is_a_message_and_a_bad_one_costs_only_itself(string text, string expected) =>
        Assert.Equal(expected.Split('|'), MessagesOf(Encoding.ASCII.GetBytes(text), TextForm.HexLines));

    [Fact]
    public void Each_line_of_base64_is_a_message() =>
        Assert.Equal(
            ["0102", "line 2, column 6", "03", "line 4, column 2", "line 5, column 3", "040506"],
            MessagesOf([.. "AQI=\nAQIDB\nAw\nA*\nAR\nBAUG"u8], TextForm.Base64Lines)
        );

    [Fact]
    public void Last_line_of_a_growing_text_waits_for_its_line_break() =>
        Assert.Equal(["01020304"], MessagesOf([.. "01 02 03 04\n05 06"u8], TextForm.HexLines, isGrowing: true));

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void Messages_are_found_anywhere_from_several_threads(bool needsRandomAccess)
    {
        const int LineCount = (2 * MessageIndex.PageMessages) + 10;
        var lines = Enumerable.Range(0, LineCount).Select(index => index % 7 == 6 ? "0102030\n" : "010203\n");
        var options = new InputOptions { Text = TextForm.HexLines, NeedsRandomAccess = needsRandomAccess };
        using var input = Input.Open(new MemoryStream(Encoding.ASCII.GetBytes(string.Concat(lines))), options);

        Parallel.For(0, 60, seed =>
        {
            var index = new Random(seed).Next(LineCount);
            var message = input.Messages!.MessageAt((3 * index) + (seed % 3))!.Value;

            Assert.Equal(
                (3 * index, (3 * index) + 3, index % 7 == 6),
                (message.Start, message.End, message.Flaw is not null)
            );
        });
        Assert.Null(input.Messages!.MessageAt(3 * LineCount));
    }
}
