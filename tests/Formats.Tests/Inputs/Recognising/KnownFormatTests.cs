using Ingest.Formats.Inputs;
using Ingest.Formats.Inputs.Recognising;
using Ingest.Formats.Layouts;
using Ingest.Parsers.Analysis;
using Ingest.Parsers.Diagnostics;
using Ingest.Parsers.Model;
using static Ingest.Formats.Tests.Inputs.Packing;

namespace Ingest.Formats.Tests.Inputs.Recognising;

public sealed class KnownFormatTests
{
    private static readonly InputOptions Recognising = new() { RecognisesFormat = true };

    /// <summary>The header of a big-endian pcap file with microseconds and Ethernet frames.</summary>
    private static readonly byte[] Capture = Convert.FromHexString(
        "a1b2c3d4000200040000000000000000" + "0000ffff00000001"
    );

    public static TheoryData<string> BuiltInNames => [.. BuiltInLayouts.Names];

    [Theory]
    [MemberData(nameof(BuiltInNames))]
    public void Marks_that_are_read_at_the_start_are_those_of_the_whole_layout(string name)
    {
        var layout = LayoutLoader.Load(name);

        var marks = KnownFormats.Named(name)?.Marks ?? [];

        Assert.Equal(layout.Root.Marks.Select(mark => mark.Bytes), marks.Select(mark => mark.Bytes));
        Assert.Equal(name, layout.Id);
    }

    [Fact]
    public void No_content_can_have_the_marks_of_two_formats()
    {
        var overlaps =
            from format in KnownFormats.All
            from other in KnownFormats.All
            where format != other && format.Marks.Any(mark => other.Marks.Any(theirs => Overlap(mark, theirs)))
            select $"{format.Name} and {other.Name}";

        Assert.Empty(overlaps);

        static bool Overlap(FileMark one, FileMark other) =>
            one
                .Bytes.Zip(other.Bytes)
                .All(pair => pair.First is null || pair.Second is null || pair.First == pair.Second);
    }

    [Theory]
    [MemberData(nameof(BuiltInNames))]
    public void Built_in_layout_takes_its_own_format_and_names_the_layout_for_any_other(string name)
    {
        var options = OptionsFor(LayoutLoader.Load(name));
        foreach (var format in KnownFormats.All)
        {
            foreach (var mark in format.Marks)
            {
                byte[] start = [.. mark.Bytes.Select(value => value ?? 0), .. new byte[100]];
                using var input = Input.Open(new MemoryStream(start), options);

                Assert.Equal(format.Name != name, input.IsRefused);
                Assert.Equal(input.IsRefused, input.Explain("").Contains($"the built-in layout '{format.Name}'"));
            }
        }
    }

    [Theory]
    [InlineData("cat", "None")]
    [InlineData("gzip | zstd", "None")]
    [InlineData("xxd | lz4", "Hex")]
    [InlineData("gzip | base64", "Base64")]
    public void Format_is_recognised_through_every_layer_and_the_pipe_is_kept(string command, string text)
    {
        var options = Recognising with { Text = Enum.Parse<TextForm>(text) };
        var first = Input.Open(new MemoryStream(Filter(command, Capture)), options);
        Assert.Equal("pcap", first.Format?.Name);

        using var second = first.Reopen(options with { NeedsRandomAccess = true });

        var content = new byte[Capture.Length];
        Assert.Equal((Capture.Length, Capture.Length), (second.Read(0, content), second.Length));
        Assert.Equal(Capture, content);
    }

    [Theory]
    [InlineData("a1", true)]
    [InlineData("a1b2c3", true)]
    [InlineData("0000000000000000000000000000000000000000", true)]
    [InlineData("a1b2c3d5000200040000", false)]
    public void Growing_file_is_waited_for_only_while_it_may_become_known(string start, bool isAwaited)
    {
        var stored = Convert.FromHexString(start);

        var (growing, growingProblem) = Unpack(stored, Recognising with { IsGrowing = true });
        var (complete, completeProblem) = Unpack(stored, Recognising);

        Assert.Empty(growing.Concat(complete));
        Assert.Equal(isAwaited, growingProblem!.IsCut);
        Assert.Contains("name its layout with --layout", completeProblem!.Message);
    }

    [Theory]
    [InlineData("zip -q - in", "a zip archive")]
    [InlineData("xxd", "--text hex")]
    public void Other_known_content_is_named_with_advice_that_needs_no_layout(string command, string advice)
    {
        var (content, problem) = Unpack(Filter(command, Capture), Recognising with { TakesAnyContent = true });

        Assert.Empty(content);
        Assert.Contains(advice, problem!.Message);
        Assert.DoesNotContain("--any-content", problem.Message);
    }

    [Theory]
    [InlineData("tap_pcap_words", "seq: [{id: words, type: u4be, repeat: eos}]")]
    [InlineData("mine", "-known-by: 'a1 b2 ?? d4'\nseq: [{id: words, type: u4be, repeat: eos}]")]
    [InlineData("mine", "seq: [{id: header, size: 24}, {id: words, type: u4be, repeat: eos}]")]
    public void Layout_of_the_users_own_gets_the_files_that_it_describes(string id, string keys) =>
        AssertUnpacksTo(Capture, Capture, OptionsFor(LayoutLoader.Parse($"meta: {{id: {id}}}\n{keys}")));

    [Theory]
    [InlineData("'a1 b'", "'b' is not a byte")]
    [InlineData("['a1', 'PK']", "'PK' is not a byte")]
    [InlineData("'?? ??'", "would fit every file")]
    [InlineData("[[1, 2]]", "expected bytes in hex")]
    public void Wrong_mark_is_a_mistake_on_its_line(string value, string message)
    {
        var text = $"meta: {{id: mine}}\n-known-by: {value}\nseq: [{{id: first, type: u1}}]";

        var mistake = Assert.Single(Assert.Throws<DiagnosticException>(() => LayoutLoader.Parse(text)).Diagnostics);

        Assert.Contains(message, mistake.Message);
        Assert.Equal(2, mistake.Position.Line);
    }

    private static InputOptions OptionsFor(Layout layout) =>
        new() { Layout = new LayoutSigns(layout, RecordStream.Find(layout)) };
}
