using Ingest.Parsers.Decoding;
using Ingest.Parsers.Interpreting;
using Ingest.Parsers.Planning;
using Ingest.Parsers.Records;
using Ingest.Sinks.Mapping;

namespace Ingest.Parsers.Tests.Decoding;

public sealed class MessageDecoderTests
{
    private const string Layout = """
        seq: [{contents: [0xee]}, {id: gain, type: u1}, {id: items, type: item, repeat: eos}]
        types: {item: {seq: [{id: x, type: u1, valid: {max: 9}}], instances: {scaled: {value: x * _root.gain}}}}
        """;

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void Each_message_is_read_with_its_own_header_and_a_bad_one_is_kept_whole(bool forcesInterpreter)
    {
        var plan = Loaded.PlanOf(
            Layout,
            new ReadOptions { ForcesInterpreter = forcesInterpreter },
            MappingOptions.ForMessages()
        );
        var decoder = new Decoders(plan.Read);
        var rows = plan.CreateRows();
        foreach (var (offset, hex) in new[] { "ee02 01 02", "ee02 03", "ee05 01 ff", "0005 01", "ee05 ff" }.Index())
        {
            decoder.Messages.Decode(Loaded.Hex(hex), sourceId: 1, offset, [], rows);
        }

        Assert.Equal(["0 2 1 2", "0 3 2 4", "1 2 3 6", "2 2 1 5"], Loaded.Rows(plan, rows, "items"));
        Assert.Equal(["0 0 2", "1 0 2", "2 0 5"], Loaded.Rows(plan, rows, "header"));
        Assert.Equal(
            ["2 3 FF", "3 0 000501", "4 0 EE05FF"],
            rows.Rejects.Select(reject =>
                $"{reject.Key.Offset} {reject.Key.Position} {Convert.ToHexString(reject.Data)}"
            )
        );
    }

    [Fact]
    public void Stored_bytes_decode_at_their_old_offset_with_their_header()
    {
        var plan = Loaded.PlanOf(Layout);
        var rows = plan.CreateRows();
        var counts = new Decoders(plan.Read).Stored.Decode(
            Loaded.Hex("ee03"),
            Loaded.Hex("01 ff 02"),
            new RecordKey(1, 1000),
            attachment: default,
            rows
        );

        Assert.Equal(new DecodeCounts(2, 2, 1, 0), counts);
        Assert.Equal(["1000 1 3", "1002 2 6"], Loaded.Rows(plan, rows, "items"));
        Assert.Equal(1001, Assert.Single(rows.Rejects).Key.Offset);
    }

    [Theory]
    [InlineData(0, 1)]
    [InlineData(1, 0)]
    public void Stored_bytes_decode_only_if_the_header_holds_the_instances_that_they_use(int position, int records)
    {
        var plan = Loaded.PlanOf(
            $"seq: [{{size: 1}}, {{id: items, size: width, repeat: eos}}]\n"
                + $"instances: {{width: {{pos: {position}, type: u1}}}}"
        );
        var rows = plan.CreateRows();

        var counts = new Decoders(plan.Read).Stored.Decode(
            Loaded.Hex("02"),
            Loaded.Hex("0202"),
            new RecordKey(1, 1),
            attachment: default,
            rows
        );

        Assert.Equal(records, counts.Records);
        Assert.All(rows.Rejects, reject => Assert.Contains("'width', which lies outside the header", reject.Reason));
    }

    [Fact]
    public void Refused_record_becomes_a_reject_when_its_message_is_decoded_again()
    {
        var plan = Loaded.PlanOf(Layout, new ReadOptions(), MappingOptions.ForMessages());
        var rows = plan.CreateRows();
        new Decoders(plan.Read)
        {
            Refusals = new Dictionary<RecordKey, string> { [new RecordKey(1, 7, 2)] = "no" },
        }.Messages.Decode(Loaded.Hex("ee02 01 02"), 1, 7, [], rows);

        Assert.Equal(["7 3 2 4"], Loaded.Rows(plan, rows, "items"));
        Assert.Equal((RejectKind.Refused, "no"), (Assert.Single(rows.Rejects).Kind, rows.Rejects[0].Reason));
    }
}
