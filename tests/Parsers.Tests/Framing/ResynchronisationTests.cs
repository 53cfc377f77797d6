using Ingest.Parsers.Framing;
using Ingest.Parsers.Inputs;
using Ingest.Parsers.Interpreting;
using Ingest.Parsers.Planning;
using Ingest.Parsers.Records;

namespace Ingest.Parsers.Tests.Framing;

public sealed class ResynchronisationTests
{
    private const string Sync = "{contents: [0xaa, 0x55]}, ";
    private const string Body = "{id: len_body, type: u1}, {id: body, size: len_body}";
    private const string Crc = ", {id: crc, type: u4, -checksum: {algorithm: crc-32}}";

    [Fact]
    public void Run_of_junk_is_one_reject_with_its_reason()
    {
        var loaded = Load(
            Sync + Body + Crc,
            [.. Loaded.Hex("0102 aa55 09 03"), .. Frame("01"), .. "NMEA text"u8, .. Frame("02")]
        );

        Assert.Equal(["6 01", "23 02"], loaded.Rows("items"));
        Assert.Equal(["0+6", "14+9"], loaded.Ranges);
        Assert.All(loaded.Rejects, reject => Assert.Equal(RejectKind.Junk, reject.Kind));
        Assert.Contains("expected aa 55, found 4e 4d", loaded.Rejects[1].Reason);
    }

    [Theory]
    [InlineData(3)]
    [InlineData(9)]
    [InlineData(17)]
    [InlineData(200)]
    public void Damaged_length_does_not_swallow_the_frames_behind_it(byte length)
    {
        byte[] bytes = [.. Frame("01"), .. Frame("02"), .. Frame("03"), .. Frame("04"), .. Frame("05")];
        bytes[10] = length;

        Assert.Equal(["0 01", "16 03", "24 04", "32 05"], Load(Sync + Body + Crc, bytes).Rows("items"));
    }

    [Theory]
    [InlineData(0)]
    [InlineData(3)]
    [InlineData(15)]
    public void Whole_frame_quoted_in_a_damaged_payload_is_no_record(int damagedByte)
    {
        var outer = Frame("00" + Convert.ToHexString(Frame("99")));
        outer[damagedByte] ^= 1;
        var loaded = Load(Sync + Body + Crc, [.. Frame("01"), .. outer, .. Frame("03")]);

        Assert.Equal(["0 01", "24 03"], loaded.Rows("items"));
        Assert.Equal(["8+16"], loaded.Ranges);
    }

    [Fact]
    public void Without_a_checksum_a_length_that_runs_across_later_frames_is_found_out()
    {
        var loaded = Load(Sync + Body, Loaded.Hex("aa55 01 01  aa55 07 02  aa55 01 03  aa55 01 04  aa55 01 05"));

        Assert.Equal(["0 01", "8 03", "12 04", "16 05"], loaded.Rows("items"));
        Assert.Equal(["4+4"], loaded.Ranges);
    }

    [Fact]
    public void Without_a_checksum_sync_bytes_in_a_leading_piece_invent_no_record()
    {
        var loaded = Load(Sync + Body, Loaded.Hex("77 aa55 03 00  aa55 01 01  aa55 01 02"));

        Assert.Equal(["5 01", "9 02"], loaded.Rows("items"));
    }

    [Fact]
    public void With_only_strict_valid_rules_a_torn_record_is_found_out_and_the_next_one_loads()
    {
        const string Rules = "{type: u2, valid: {any-of: [0x1111, 0x2222]}}, {id: n, type: u1, valid: {max: 7}}";
        var bytes = Loaded.Hex("1111 01 00  2222 04 00  1111 01 00  1111 00  2222 00  1111 00");

        var loaded = Load(Rules + ", {size: n}", bytes);

        Assert.Equal(["4+4"], loaded.Ranges);
        Assert.Equal(5, loaded.Input.Counts.Records);
    }

    [Fact]
    public void Usual_rules_find_fixed_records_again_and_let_an_odd_one_load()
    {
        const string Rules = "{id: x, type: u1, -usual: {min: 0xf0}}, {id: y, type: u2, -usual: {max: 9}}";
        var loaded = Load(Rules, Loaded.Hex("f10001 070002 f30003 f400 f50005 f60006 f70007"));

        Assert.Equal(["0 241 1", "3 7 2", "6 243 3", "11 245 5", "14 246 6", "17 247 7"], loaded.Rows("items"));
        Assert.Contains("field 'items[3].y' at byte 10: its value is unusual", Assert.Single(loaded.Rejects).Reason);
    }

    [Theory]
    [InlineData("02", "5 1 2,13 3 6", "8+5")]
    [InlineData("05", "5 1 2", "8+8")]
    public void Records_after_a_second_header_load_unless_it_changes_them(string gain, string rows, string range)
    {
        var loaded = new Loaded(
            """
            seq: [{contents: LOG1}, {id: gain, type: u1}, {id: items, type: item, repeat: eos}]
            types:
              item:
                seq: [{contents: [0xaa, 0x55]}, {id: raw, type: u1}]
                instances: {level: {value: raw * _root.gain}}
            """,
            $"4c4f4731 02 aa5501  4c4f4731 {gain} aa5503"
        );

        Assert.Equal(rows.Split(','), loaded.Rows("items"));
        Assert.Equal([range], loaded.Ranges);
    }

    [Fact]
    public void Checksum_alone_finds_fixed_records_again_after_lost_bytes()
    {
        byte[] Record(byte value) => WithCrc([value, 1, 2, 3]);
        var loaded = Load(
            "{id: x, type: u1}, {size: 3}" + Crc,
            [.. Record(1), .. Record(2)[..5], .. Record(3), .. Record(4)]
        );

        Assert.Equal(["0 1", "13 3", "21 4"], loaded.Rows("items"));
        Assert.Equal(["8+5"], loaded.Ranges);
    }

    [Fact]
    public void Fixed_records_with_only_valid_rules_stay_aligned()
    {
        var loaded = Load("{id: x, type: u1, valid: {max: 9}}, {id: y, type: u1}", Loaded.Hex("0100 ff00 ff00 0200"));

        Assert.Equal(["0 1 0", "6 2 0"], loaded.Rows("items"));
        Assert.Equal(["2+2", "4+2"], loaded.Ranges);
    }

    [Fact]
    public void Delimiter_ends_a_bad_record()
    {
        var loaded = Load(
            "{id: tag, type: u1, valid: {max: 9}}, {id: text, type: str, terminator: 10}",
            Loaded.Hex("01 61 0a  7a 7a 7a 0a  02 62 0a")
        );

        Assert.Equal(["0 1 a", "7 2 b"], loaded.Rows("items"));
        Assert.Equal(["3+4"], loaded.Ranges);
    }

    [Fact]
    public void Record_that_fails_inside_a_sized_field_is_rejected_alone()
    {
        var loaded = Load(
            "{id: len_body, type: u1}, {id: body, size: len_body, type: pair}",
            Loaded.Hex("02 0001  01 00  02 0003")
        );

        Assert.Equal(["0 1", "5 3"], loaded.Rows("items"));
        Assert.Equal(["3+2"], loaded.Ranges);
        Assert.Equal("items[1].body.x", loaded.Rejects[0].Field);
    }

    [Fact]
    public void With_no_safe_way_on_the_rest_is_rejected_and_the_reason_says_what_would_help()
    {
        var loaded = Load("{id: len_body, type: s1}, {id: body, size: len_body}", Loaded.Hex("01 07  ff 0102 0103"));

        Assert.Equal(["2+5"], loaded.Ranges);
        Assert.Contains("-checksum", loaded.Rejects[0].Reason);
    }

    [Fact]
    public void Expected_filler_is_skipped_but_a_damaged_frame_in_it_is_rejected()
    {
        var damaged = Frame("02");
        damaged[3] ^= 1;
        var loaded = Load(
            Sync + Body + Crc,
            [.. "abc"u8, .. Frame("01"), .. "de"u8, .. damaged, .. "f"u8, .. Frame("03"), .. "gh"u8],
            new ReadOptions { SkipsJunk = true }
        );

        Assert.Equal(new DecodeCounts(2, 16, 8, 8), loaded.Input.Counts);
        Assert.Equal(["13+8"], loaded.Ranges);
    }

    [Fact]
    public void Filler_right_after_a_damaged_frame_is_still_skipped()
    {
        var damaged = Frame("02");
        damaged[3] ^= 1;
        var loaded = Load(
            Sync + Body + Crc,
            [.. Frame("01"), .. damaged, .. "filler"u8, .. Frame("03")],
            new ReadOptions { SkipsJunk = true }
        );

        Assert.Equal(new DecodeCounts(2, 16, 8, 6), loaded.Input.Counts);
    }

    [Fact]
    public void Reject_keeps_its_exact_range_and_only_its_first_bytes()
    {
        var loaded = Load(
            Sync + Body + Crc,
            [.. Frame("01"), .. new byte[9 << 20], .. Frame("02")],
            new ReadOptions { Limits = Limits.Default with { MaxRejectBytes = 100 } }
        );

        Assert.Equal([$"8+{9 << 20}"], loaded.Ranges);
        Assert.Equal((2, 100), (loaded.Input.Counts.Records, loaded.Rejects[0].Data.Length));
    }

    [Fact]
    public void Long_start_in_which_nothing_decodes_fails_the_input_without_reading_on()
    {
        var input = new CountingInput(new byte[64 << 20]);
        var reader = Loaded.PlanOf(Layout(Sync + Body + Crc)).Readers.Open(input, isComplete: true);

        Assert.False(reader.ReadBatch(new FramedBatch(), 1000));
        Assert.Equal(ReaderState.Failed, reader.State);
        Assert.Contains("expected aa 55, found 00 00", reader.Problem);
        Assert.InRange(input.BytesRead, 4 << 20, 16 << 20);
    }

    [Fact]
    public void Frames_that_all_fail_to_convert_are_a_wrong_layout_too()
    {
        var loaded = Load("{id: text, type: str, size: 8}", [.. Enumerable.Repeat((byte)0xff, 8000)]);

        Assert.Equal(ReaderState.Failed, loaded.Input.Reader.State);
        Assert.Empty(loaded.Rejects);
    }

    /// <summary>
    /// Every false start claims most of the input, so work in proportion to each claim would never end.
    /// </summary>
    [Theory]
    [InlineData("{id: len_body, type: u4}, {id: body, size: len_body}" + Crc)]
    [InlineData("{id: text, terminator: 0x0d}" + Crc)]
    public void Input_full_of_false_starts_is_searched_in_linear_time(string rest)
    {
        var good = WithCrc(Loaded.Hex(rest.Contains("len_body") ? "aa55 00000000" : "aa55 0d"));
        byte[] bytes =
        [
            .. good,
            .. Enumerable.Repeat(Loaded.Hex("aa55 00200000"), 700_000).SelectMany(start => start),
            .. good,
            .. good,
        ];
        var decoded = new DecodedInput(Loaded.PlanOf(Layout(Sync + rest)), bytes);

        Assert.Equal((3, 4_200_000), (decoded.Counts.Records, Assert.Single(decoded.Rows.Rejects).ByteCount));
    }

    private static string Layout(string seq) =>
        $"seq: [{{id: items, type: item, repeat: eos}}]\n"
        + $"types: {{item: {{seq: [{seq}]}}, pair: {{seq: [{{id: x, type: u2}}]}}}}";

    private static Loaded Load(string seq, byte[] bytes, ReadOptions? options = null) =>
        new(Layout(seq), bytes, options);

    private static byte[] Frame(string body) => WithCrc(Loaded.Hex($"aa55 {body.Length / 2:x2} {body}"));

    private static byte[] WithCrc(byte[] bytes) => [.. bytes, .. System.IO.Hashing.Crc32.Hash(bytes).Reverse()];

    private sealed class CountingInput(byte[] bytes) : IInputBytes
    {
        public long BytesRead { get; private set; }

        public long Length => bytes.Length;

        public int Read(long offset, Span<byte> destination)
        {
            BytesRead += destination.Length;
            return new MemoryInput(bytes).Read(offset, destination);
        }
    }
}
