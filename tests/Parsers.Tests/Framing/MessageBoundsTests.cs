using Ingest.Parsers.Decoding;
using Ingest.Parsers.Framing;
using Ingest.Parsers.Inputs;
using Ingest.Parsers.Planning;
using Ingest.Parsers.Records;

namespace Ingest.Parsers.Tests.Framing;

/// <summary>Inputs that are a series of messages. Here '|' parts them, and '!' marks one with a flaw.</summary>
public sealed class MessageBoundsTests
{
    private const string Items = "seq: [{id: items, type: item, repeat: eos}]";
    private const string Pair = "{id: x, type: u2}";
    private const string Open = "{id: n, type: u1, valid: {max: 1}}, {id: x, size-eos: true}";
    private const string Sized = "{contents: [0xaa]}, {id: n, type: u1}, {id: x, size: n}";

    [Theory]
    [InlineData(Pair, "0001|00|0002 0003 00|0004", "0 1,3 2,5 3,8 4", "2+1,7+1")]
    [InlineData(Pair, "0001|0002 0003!|0004|00", "0 1,6 4", "2+4,8+1")]
    [InlineData(Pair, "0001!|0002", "2 2", "0+2")]
    [InlineData("{id: x, type: u1, valid: {max: 9}}", "01 ff 02|03", "0 1,2 2,3 3", "1+1")]
    [InlineData(Sized, "aa01 07|aa05 07|aa01 08|ff aa01 09", "0 1 07,6 1 08,10 1 09", "3+3,9+1")]
    [InlineData(Open, "01 02|01|07 01|01 0304", "0 1 02,2 1 ,5 1 0304", "3+2")]
    [InlineData("{id: x, size: _io.size - 1}, {id: y, type: u1}", "01 02|0304 05", "0 01 2,2 0304 5", "")]
    [InlineData("{id: x, type: u1}, {id: y, type: u1, if: not _io.eof}", "01|02 03|04", "0 1 NULL,1 2 3,3 4 NULL", "")]
    public void No_record_straddles_the_end_of_a_message(string seq, string messages, string rows, string rejects) =>
        Check($"{Items}\ntypes: {{item: {{seq: [{seq}]}}}}", messages, rows, rejects);

    [Fact]
    public void Layout_of_one_record_reads_each_message() =>
        Check($"seq: [{Pair}, {{id: rest, size-eos: true}}]", "0001 aa|00|0002", "0 1 aa,4 2 ", "3+1");

    [Fact]
    public void Records_that_repeat_until_the_end_go_on_in_the_next_message() =>
        Check(
            $"seq: [{{id: items, type: item, repeat: until, repeat-until: _io.eof}}]\n"
                + $"types: {{item: {{seq: [{Pair}]}}}}",
            "0001 0002|0003",
            "0 1,2 2,4 3",
            ""
        );

    private static void Check(string layout, string messages, string rows, string rejects)
    {
        var lines = messages.Split('|');
        foreach (var forcesInterpreter in new[] { false, true })
        {
            var plan = Loaded.PlanOf(layout, new ReadOptions { ForcesInterpreter = forcesInterpreter });
            var whole = new Lines(lines);
            Require([(whole, true)], batchBytes: 1000);
            Require([(whole, true)], batchBytes: 1);

            // The input grows by a line at a time, and each look goes on where the last one stopped.
            var growing = lines.Select((_, last) => (new Lines(lines[..(last + 1)]), false));
            Require([.. growing, (whole, true)], batchBytes: 3);

            void Require(List<(Lines Input, bool IsComplete)> looks, int batchBytes)
            {
                var decoded = plan.CreateRows();
                var batch = new FramedBatch();
                Checkpoint? position = null;
                foreach (var (input, isComplete) in looks)
                {
                    var reader = plan.Readers.Open(input, isComplete);
                    if (reader.State == ReaderState.Reading && position is not null)
                    {
                        reader.Seek(position.Value);
                    }

                    while (reader.ReadBatch(batch, batchBytes))
                    {
                        new BatchDecoder(plan.Read).Decode(batch, sourceId: 1, decoded);
                        position = batch.End;
                    }
                }

                Assert.Equal(rows, string.Join(',', Loaded.Rows(plan, decoded, plan.Tables[0].Name)));
                var ranges = decoded.Rejects.Select(reject => $"{reject.Key.Offset}+{reject.ByteCount}");
                Assert.Equal(rejects, string.Join(',', ranges));
            }
        }
    }

    private sealed class Lines(string[] lines) : IInputBytes, IMessageBounds
    {
        private readonly byte[] _bytes = [.. lines.SelectMany(BytesOf)];

        public long Length => _bytes.Length;

        public IMessageBounds Messages => this;

        public int Read(long offset, Span<byte> destination) => new MemoryInput(_bytes).Read(offset, destination);

        public InputMessage? MessageAt(long offset)
        {
            var start = 0L;
            foreach (var line in lines)
            {
                var end = start + BytesOf(line).Length;
                if (offset < end)
                {
                    return new InputMessage(start, end, line.EndsWith('!') ? "it ends in half a byte" : null);
                }

                start = end;
            }

            return null;
        }

        private static byte[] BytesOf(string line) => Loaded.Hex(line.TrimEnd('!'));
    }
}
