using System.IO.Compression;
using System.Text.Json;

namespace Ingest.Tests.Commands.Inspect;

/// <summary><c>inspect</c> goes on past damage, and <c>--offset</c> leads to it.</summary>
public sealed class InspectDamageTests : IAsyncDisposable
{
    private const int HeaderBytes = 2;
    private const int FrameBytes = 6;

    private const string Frames = """
        meta: {id: t, endian: be}
        seq:
          - {id: version, type: u2}
          - {id: frames, type: frame, repeat: eos}
        types:
          frame:
            seq:
              - {id: sync, contents: [0xa5, 0x5a]}
              - {id: n, type: u2}
              - {id: divisor, type: u1}
              - {id: sum, type: u1, -checksum: {algorithm: xor8, from: n, to: divisor}}
            instances:
              share: {value: n / divisor}
        """;

    private readonly CommandRunner _ingest = new();

    public ValueTask DisposeAsync() => _ingest.DisposeAsync();

    [Fact]
    public async Task Each_stretch_is_reported_in_order_and_the_good_records_are_shown()
    {
        byte[] log = [0, 1, .. Frame(0), .. Flipped(1), .. Frame(2), .. Frame(3, divisor: 0), .. Frame(4), 0xa5, 0x5a];

        var result = (await InspectAsync(log, "--format", "jsonl")).Expect(1);

        Assert.Equal([0, 2, 4], result.Lines.Select(line => NumberOf(JsonElement.Parse(line))));
        Assert.Matches(
            @"(?s)offset 8, 6 bytes: field 'frames\[1\]\.sum' at byte 13: xor8 checksum mismatch.*\^\^"
                + @".*offset 20, 6 bytes: field 'frames\[3\]\.share' .*zero"
                + @".*offset 32, 2 bytes: truncated record: .*3 damaged stretches, 14 bytes in all\n$",
            result.Error
        );
    }

    [Fact]
    public async Task Json_and_expressions_have_only_the_good_records()
    {
        byte[] log = [0, 1, .. Frame(0), .. Flipped(1), .. Frame(2)];

        var whole = (await InspectAsync(log, "--format", "json")).Expect(1);
        var values = (await InspectAsync(log, "--eval", "frames.size", "--eval", "frames.last.n")).Expect(1);

        Assert.Equal([0, 2], JsonElement.Parse(whole.Out).GetProperty("frames").EnumerateArray().Select(NumberOf));
        Assert.Contains("""Decoded so far: {"sync":"a55a","n":1,"divisor":1}""", whole.Error);
        Assert.Equal(["2", "2"], values.Lines);
    }

    [Theory]
    [InlineData("table", @"(?s)\[1\] +frame \(damaged\).* n +1\n.*\[2\] +frame\n")]
    [InlineData("hex", @"(?s)frames\[1\] \(damaged\).*frames\[1\]\.n = 1\n.*frames\[2\]\.n = 2\n")]
    public async Task Views_for_people_mark_a_damaged_record_and_show_its_fields(string format, string expected)
    {
        byte[] log = [0, 1, .. Frame(0), .. Flipped(1), .. Frame(2)];

        Assert.Matches(expected, (await InspectAsync(log, "--format", format)).Expect(1).Out);
    }

    [Fact]
    public async Task Stretches_past_the_first_hundred_are_only_counted()
    {
        var pairs = Enumerable.Range(0, 103).SelectMany(n => Frame(n).Concat(Flipped(n)));

        var result = (await InspectAsync([0, 1, .. pairs], "--format", "jsonl")).Expect(1);

        Assert.Equal(103, result.Lines.Length);
        Assert.Equal(100, result.Error.Split('\n').Count(line => line.Contains("damage at offset")));
        Assert.Contains("103 damaged stretches, 618 bytes in all", result.Error);
        Assert.EndsWith($"The first 100 are shown; --offset {OffsetOf(201)} shows the next\n", result.Error);
    }

    [Fact]
    public async Task Junk_is_damage_unless_it_is_skipped()
    {
        byte[] log = [0, 1, .. Frame(0), 9, 9, 9, .. Frame(1), .. Frame(2)];

        Assert.Contains("offset 8, 3 bytes: no record starts", (await InspectAsync(log)).Expect(1).Error);
        Assert.Equal(3, (await InspectAsync(log, "--skip-junk", "--format", "jsonl")).Expect(0).Lines.Length);
    }

    [Fact]
    public async Task Input_with_too_much_leading_junk_fails_as_a_whole()
    {
        byte[] log = [0, 1, .. new byte[5000], .. Frame(0), .. Frame(1)];

        var refused = (await InspectAsync(log, "--format", "jsonl", "--max-leading-junk", "1000")).Expect(1);

        Assert.Empty(refused.Lines);
        Assert.Contains("the layout is probably wrong (if not, raise --max-leading-junk)", refused.Error);
        Assert.Equal(2, (await InspectAsync(log, "--format", "jsonl")).Expect(1).Lines.Length);
    }

    [Fact]
    public async Task Bad_footer_is_shown_as_far_as_it_reads()
    {
        const string Layout = """
            meta: {id: t}
            seq:
              - {id: items, type: item, repeat: expr, repeat-expr: 1}
              - {id: total, type: u1}
              - {id: end, contents: [0xff]}
            types: {item: {seq: [{id: n, type: u1}]}}
            """;

        var result = (await InspectWithAsync(Layout, [7, 1, 0])).Expect(1);

        Assert.Matches(@"total +1\n$", result.Out);
        Assert.Contains("damage at offset 1, 2 bytes: bad footer: field 'end' at byte 2", result.Error);
    }

    [Theory]
    [InlineData("180002")]
    [InlineData("0x2bf22")]
    [InlineData("180007")]
    [InlineData("180,003")]
    [InlineData("175.785KiB")]
    [InlineData("175.785k")]
    public async Task Offset_starts_at_the_record_that_holds_it_with_its_true_index(string offset)
    {
        var result = await InspectAsync(Log(40_000), "--offset", offset, "--limit", "1", "--format", "hex");

        Assert.Matches(@"^0002bf22 .*frames\[30000\]\.sync\n.*frames\[30000\]\.n = 30000\n", result.Expect(0).Out);
        Assert.DoesNotContain("30001", result.Out);
    }

    [Fact]
    public async Task Offset_reports_the_damage_at_it_and_none_before_in_a_compressed_pipe()
    {
        var log = Log(40_000);
        log[OffsetOf(5) + 3] ^= 1;
        log[OffsetOf(30_000) + 3] ^= 1;
        using var archive = new MemoryStream();
        await using (var gzip = new GZipStream(archive, CompressionLevel.Fastest))
        {
            gzip.Write(log);
        }

        _ingest.Input = archive.ToArray();
        var layout = _ingest.Folder.Write("t.ksy", Frames);
        string[] options = ["--offset", $"{OffsetOf(30_000)}", "--limit", "2", "--format", "json"];

        var result = (await _ingest.RunAsync(["inspect", "-", "--layout", layout, .. options])).Expect(1);

        var frames = JsonElement.Parse(result.Out).GetProperty("frames").EnumerateArray();
        Assert.Equal([30_001, 30_002], frames.Select(NumberOf));
        Assert.Matches(@"(?s)offset 180002, 6 bytes: field 'frames\[30000\]\.sum'.*: 1 damaged stretch,", result.Error);
    }

    [Theory]
    [InlineData("14", "--offset 14 is past the end of")]
    [InlineData("4MiB", "--offset 4MiB is past the end of")]
    [InlineData("99999999999999999999", "--offset 99999999999999999999 is past the end of")]
    [InlineData("00000008", "Write 0x00000008 if it is from a hex dump")]
    [InlineData("1b", "Write 0x1b if")]
    [InlineData("1.302", "It cannot use '1.302'")]
    [InlineData("-1", "such as 8000 or 0x1f40")]
    [InlineData("1f", "such as 8000 or 0x1f40")]
    public async Task Offset_that_leads_nowhere_is_explained(string offset, string expected)
    {
        var result = (await InspectAsync(Log(2), $"--offset={offset}")).Expect(2);

        Assert.Contains(expected, result.Error);
        Assert.Empty(result.Out);
    }

    [Fact]
    public async Task Offset_needs_a_layout_with_records()
    {
        var result = await InspectWithAsync("meta: {id: t}\nseq: [{id: a, size: 2}]", [1, 2], "--offset", "1");

        Assert.Contains("this layout has no records", result.Expect(2).Error);
    }

    [Theory]
    [InlineData("13", "damage at offset 8, 6 bytes")]
    [InlineData("21", "damage at offset 20, 2 bytes")]
    [InlineData("22", "field 'frames[3].n' at byte 22")]
    public async Task Offset_of_a_field_in_a_message_leads_to_its_damage(string offset, string expected)
    {
        byte[] log = [0, 1, .. Frame(0), .. Flipped(1), .. Frame(2), 0xa5, 0x5a];

        Assert.Contains(expected, (await InspectAsync(log, "--offset", offset)).Expect(1).Error);
    }

    [Fact]
    public async Task Offset_in_the_header_shows_it_and_one_in_skipped_junk_at_the_end_is_explained()
    {
        var inJunk = await InspectAsync([.. Log(2), 9, 9, 9], "--skip-junk", "--offset", "15");

        Assert.Contains("version", (await InspectAsync(Log(2), "--offset", "1")).Expect(0).Out);
        Assert.Contains("holds or follows byte 15; it has 17 bytes", inJunk.Expect(2).Error);
    }

    [Fact]
    public async Task Expressions_say_when_they_number_the_records_otherwise()
    {
        byte[] log = [0, 1, .. Frame(0), .. Flipped(1), .. Frame(2)];

        var damaged = (await InspectAsync(log, "--eval", "frames[2].n")).Expect(1);
        var later = (await InspectAsync(Log(3), "--eval", "frames[0].n", "--offset", "8")).Expect(0);

        Assert.Contains("its frames[1] is the input's frames[2]", damaged.Error);
        Assert.Contains("its frames[0] is the input's frames[1]", later.Error);
        Assert.Empty((await InspectAsync(Log(3), "--eval", "frames[0].n")).Expect(0).Error);
    }

    [Theory]
    [InlineData("seq: [{id: a, type: str, size: 1, -column: false}]", """{"a":null}""")]
    [InlineData("seq: [{id: a, type: text, -column: false}]", """{"a":{"s":null}}""")]
    [InlineData(
        "seq: [{id: a, type: u1}], instances: {q: {value: 1 / (a - 255), -column: false}}",
        """{"a":255,"q":null}"""
    )]
    public async Task Value_that_a_load_does_not_store_is_no_damage(string record, string expected)
    {
        var layout = $$"""
            meta: {id: t, encoding: ASCII}
            seq: [{id: items, type: item, repeat: eos}]
            types:
              item: { {{record}} }
              text: {seq: [{id: s, type: str, size: 1}]}
            """;
        string[] options = ["--format", "jsonl", "--any-content"];

        var result = (await InspectWithAsync(layout, [1, 0xff, 2], options)).Expect(1);
        var stored = await InspectWithAsync(layout.Replace(", -column: false", ""), [1, 0xff, 2], options);

        Assert.Equal(3, result.Lines.Length);
        Assert.Equal(expected, result.Lines[1]);
        Assert.Contains("does not store is shown as null: field 'items[1].", result.Error);
        Assert.EndsWith("no damage, but 1 value could not be shown\n", result.Error);
        Assert.Contains("damage at offset 1, 1 byte", stored.Expect(1).Error);
    }

    [Fact]
    public async Task Header_of_a_joined_file_is_named_although_an_unstored_instance_has_a_position()
    {
        const string Layout = """
            meta: {id: t}
            seq:
              - {id: magic, contents: [0xd4, 0xc3, 0xb2, 0xa1]}
              - {id: items, type: item, repeat: eos}
            instances: {first: {pos: 4, type: u1, -column: false}}
            types: {item: {seq: [{id: n, type: u1, valid: {max: 9}}]}}
            """;
        byte[] file = [0xd4, 0xc3, 0xb2, 0xa1, 1, 2];

        var result = (await InspectWithAsync(Layout, [.. file, .. file], "--any-content")).Expect(1);

        Assert.Contains("offset 6, 4 bytes: these bytes are the header of another file", result.Error);
    }

    [Fact]
    public async Task Record_with_no_field_read_has_no_line_for_its_fields()
    {
        var result = (await InspectAsync([.. Log(1), 0xa5], "--format", "jsonl")).Expect(1);

        Assert.Contains("damage at offset 8, 1 byte: truncated record", result.Error);
        Assert.DoesNotContain("Decoded so far", result.Error);
    }

    private static int OffsetOf(int index) => HeaderBytes + (index * FrameBytes);

    private static int NumberOf(JsonElement frame) => frame.GetProperty("n").GetInt32();

    private static byte[] Frame(int n, byte divisor = 1) =>
        [0xa5, 0x5a, (byte)(n >> 8), (byte)n, divisor, (byte)((n >> 8) ^ n ^ divisor)];

    /// <summary>A frame with a wrong checksum.</summary>
    private static byte[] Flipped(int n)
    {
        var frame = Frame(n);
        frame[^1] ^= 0x10;
        return frame;
    }

    private static byte[] Log(int count) => [0, 1, .. Enumerable.Range(0, count).SelectMany(n => Frame(n))];

    private Task<CommandResult> InspectAsync(byte[] log, params string[] options) =>
        InspectWithAsync(Frames, log, options);

    private Task<CommandResult> InspectWithAsync(string layout, byte[] log, params string[] options)
    {
        var logPath = _ingest.Folder.Write("log.bin", log);
        var layoutPath = _ingest.Folder.Write("t.ksy", layout);
        return _ingest.RunAsync(["inspect", logPath, "--layout", layoutPath, .. options]);
    }
}
