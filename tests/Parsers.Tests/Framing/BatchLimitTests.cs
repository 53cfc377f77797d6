using Ingest.Parsers.Framing;
using Ingest.Parsers.Inputs;
using Ingest.Parsers.Interpreting;
using Ingest.Parsers.Planning;

namespace Ingest.Parsers.Tests.Framing;

public sealed class BatchLimitTests
{
    private const int BadCount = 2 * FramedBatch.MaxParts + 5;
    private const string Level = "{id: level, type: u1, valid: {max: 9}}";

    private static readonly ReadOptions Patient = new()
    {
        Limits = Limits.Default with { MaxLeadingJunkBytes = 1L << 30 },
    };

    [Theory]
    [InlineData("01", "ff", "")]
    [InlineData("", "01ff", "")]
    [InlineData("", "ff", "01")]
    public void Many_bad_records_are_spread_over_batches(string first, string repeated, string last)
    {
        var bytes = Loaded.Hex(first + string.Concat(Enumerable.Repeat(repeated, BadCount)) + last);

        var batches = Frame(Level, bytes, Patient);

        Assert.All(batches, batch =>
            Assert.InRange(batch.Stretches.Count + batch.Rejects.Count, 1, FramedBatch.MaxParts)
        );
        Assert.Equal(
            Enumerable.Range(0, bytes.Length).Where(offset => bytes[offset] == 0xff),
            batches.SelectMany(batch => batch.Rejects).Select(reject => (int)reject.Key.Offset)
        );
        Assert.Equal(bytes.Length - BadCount, batches.Sum(batch => batch.FrameCount));
    }

    [Fact]
    public void Large_bad_records_before_the_first_good_one_are_spread_over_batches()
    {
        const int RecordBytes = 1 << 20;
        var bytes = new byte[11 * RecordBytes];
        bytes.AsSpan(..^RecordBytes).Fill(0xff);

        var batches = Frame($"{Level}, {{size: {RecordBytes - 1}}}", bytes, new ReadOptions());

        Assert.Equal([4, 4, 2], batches.Select(batch => batch.Rejects.Count));
        Assert.Equal(1, batches[^1].FrameCount);
    }

    [Fact]
    public void Wrong_layout_gives_no_batch_however_many_rejects_it_takes_to_tell() =>
        Assert.Empty(Frame(Level, [.. Enumerable.Repeat((byte)0xff, BadCount)], Patient));

    [Fact]
    public void Damaged_frames_in_filler_share_a_reject_once_there_are_many_and_none_is_skipped()
    {
        var bytes = Loaded.Hex("aa5501" + string.Concat(Enumerable.Repeat("2e aa55ff", 3000)) + "aa5501");

        var batch = Assert.Single(Frame("{contents: [0xaa, 0x55]}, " + Level, bytes, new() { SkipsJunk = true }));

        Assert.Equal(1001, batch.Rejects.Count);
        Assert.Equal(1001, batch.SkippedBytes);
        Assert.Equal(2, batch.FrameCount);
    }

    private static List<FramedBatch> Frame(string seq, byte[] bytes, ReadOptions options)
    {
        var layout = $"seq: [{{id: items, type: item, repeat: eos}}]\ntypes: {{item: {{seq: [{seq}]}}}}";
        var reader = Loaded.PlanOf(layout, options).Readers.Open(new MemoryInput(bytes), isComplete: true);
        var batches = new List<FramedBatch>();
        for (var batch = new FramedBatch(); reader.ReadBatch(batch, 16 << 20); batch = new FramedBatch())
        {
            batches.Add(batch);
        }

        return batches;
    }
}
