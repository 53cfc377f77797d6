using Ingest.Parsers.Decoding;
using Ingest.Parsers.Framing;
using Ingest.Parsers.Inputs;
using Ingest.Parsers.Readers;
using Ingest.Parsers.Records;

namespace Ingest.Parsers.Tests.Readers;

public class InputReaderTests
{
    private const string Marked = """
        seq: [{id: items, type: item, repeat: eos}]
        types: {item: {seq: [{id: sync, contents: [0xaa, 0x55]}, {id: level, type: u2}]}}
        """;

    private const string WithFooter = """
        seq:
          - {id: count, type: u1}
          - {id: items, type: u2, repeat: expr, repeat-expr: count, -records: true}
          - {id: total, type: u1}
        """;

    [Fact]
    public void Context_of_a_checkpoint_reaches_every_later_batch_and_stretch_even_past_damage()
    {
        var reader = Open(Marked, "aa55 0001  aa55 0002  ffffff  aa55 0003  aa55 0004  aa");
        reader.Seek(new Checkpoint(4, 1, new ReadContext(Overhang: [7, 8])));

        var places = new List<Checkpoint>();
        foreach (var batch in reader.ReadBatches(targetBytes: 1))
        {
            places.AddRange([batch.Start, .. batch.Stretches.Select(stretch => stretch.Start), batch.End]);
        }

        Assert.Equal([4, 8, 11, 15, 19, 20], places.Select(place => place.Offset).Distinct());
        Assert.All(places, place => Assert.Equal(new ReadContext(Overhang: [7, 8]), place.Context));
    }

    [Fact]
    public void Last_record_before_padding_may_end_in_zeros()
    {
        var input = new MemoryInput(Loaded.Hex("aa55 0001  aa55 0200  00000000 00000000"));
        var reader = Loaded.PlanOf(Marked).Readers.Open(input, isComplete: true, writtenEnd: 7);

        var batches = reader.ReadBatches(targetBytes: 100).Select(batch => (batch.End.Offset, batch.Rejects.Count));

        Assert.Equal([(4, 0), (8, 0)], batches);
    }

    [Fact]
    public void Input_whose_header_failed_gives_no_batch_even_after_a_seek()
    {
        var reader = Open("seq: [{id: magic, contents: LOG}, {id: items, type: u1, repeat: eos}]", "000000 0102");
        reader.Seek(new Checkpoint(4, 1));

        Assert.Empty(reader.ReadBatches(targetBytes: 100));
        Assert.Equal(ReaderState.Failed, reader.State);
    }

    [Fact]
    public void Header_has_its_footer_once_the_reader_has_finished()
    {
        var plan = Loaded.PlanOf(WithFooter);
        var reader = plan.Readers.Open(new MemoryInput(Loaded.Hex("02 0005 0006 0b")));
        var decoder = new BatchDecoder(plan.Read);
        var rows = plan.CreateRows();

        decoder.WriteHeader(reader.Header!, new RecordOrigin(SourceId: 1), rows);
        var frameCount = reader.ReadBatches(targetBytes: 1).Sum(batch => batch.FrameCount);
        decoder.WriteHeader(reader.Header!, new RecordOrigin(SourceId: 1), rows);

        Assert.Equal(2, frameCount);
        var header = plan.Tables.Single(table => table.Name == "header");
        Assert.Equal([null, 11L], CopyRows.Read(header, rows).Select(row => row["total"]));
    }

    private static InputReader Open(string layout, string hex) =>
        Loaded.PlanOf(layout).Readers.Open(new MemoryInput(Loaded.Hex(hex)));
}
