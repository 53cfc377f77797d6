using System.Buffers.Binary;

namespace Ingest.TestSupport;

/// <summary>
/// A random log of stored and compressed blocks, and of blocks with no records, with the rows that it must give. Each
/// block sets a clock, and each record moves it on.
/// </summary>
internal sealed class BlockLog
{
    public const int HeaderBytes = 4;
    public const int BlockHeadBytes = 11;

    private const byte Stored = 0;
    private const byte Compressed = 1;
    private const byte Note = 2;

    private readonly List<byte> _bytes = [.. "LOG1"u8];

    /// <param name="spans">Blocks are cut at any byte, and not between records.</param>
    public BlockLog(int seed, int recordCount, bool spans, int maxBlockBytes = 120)
    {
        var random = new Random(seed);
        var records = Enumerable.Range(0, recordCount).Select(id => RecordOf(id, random)).ToList();
        var stream = records.SelectMany(record => record).ToArray();
        var starts = records.Aggregate(new List<int> { 0 }, (all, record) => [.. all, all[^1] + record.Length]);
        var keys = new List<(LoggedBlock Block, int Position)>();
        for (var done = 0; done < stream.Length; )
        {
            var end = Math.Min(stream.Length, done + random.Next(maxBlockBytes));
            end = spans ? end : starts.First(start => start >= end);
            var kind = (byte)random.Next(3);
            end = kind == Note ? done : end;
            kind = kind == Compressed && end == done ? Stored : kind;
            var block = AddBlock(kind, baseTime: random.Next(1_000_000), stream[done..end]);
            while (starts[keys.Count] < end)
            {
                keys.Add((block, starts[keys.Count] - done + (kind == Stored ? BlockHeadBytes : 0)));
            }

            long clock = block.BaseTime;
            while (Records.Count < recordCount && starts[Records.Count + 1] <= end)
            {
                var id = Records.Count;
                clock += records[id][7];
                Records.Add(new LoggedRecord(id, keys[id].Block, keys[id].Position, block, clock));
            }

            done = end;
        }
    }

    public byte[] Bytes => [.. _bytes];

    public List<LoggedBlock> Blocks { get; } = [];

    public List<LoggedRecord> Records { get; } = [];

    /// <param name="hasState">Without it, <c>clock</c> is always 0.</param>
    public static string Layout(bool spans, bool hasState = false) =>
        $$$"""
            meta: {id: log, endian: be}
            {{{(hasState ? "params: [{id: clock, type: s8, -state: unknown}]" : "")}}}
            seq:
              - {contents: LOG1}
              - {id: blocks, type: block, repeat: eos}
            types:
              block:
                seq:
                  - {contents: [0xb1, 0x0c, 0x4b, 0x21]}
                  - {id: kind, type: u1}
                  - {id: len_body, type: u2}
                  - {id: mark, type: mark}
                  - {id: stored, size: len_body, type: contents, if: kind == 0}
                  - {id: compressed, size: len_body, type: contents, process: zlib, if: kind == 1}
                  - {id: note, size: len_body, if: kind >= 2}
              mark:
                seq: [{id: time, type: u4}]
                {{{(hasState ? "-set: {clock: time}" : "")}}}
              contents:
                seq:
                  - {id: records, type: record, repeat: eos, -records: true, -spans-blocks: {{{(
                spans ? "true" : "false"
            )}}} }
              record:
                seq:
                  - {contents: [0xa5, 0x5a, 0xc3, 0x3c]}
                  - {id: len_body, type: u1}
                  - {id: id, type: u2}
                  - {id: step, type: u1, -column: false}
                  - {size: len_body}
                {{{(hasState ? "-set: {clock: _root.clock + step}" : "")}}}
                instances:
                  base: {value: _parent._parent.mark.time}
                  clock: {value: {{{(hasState ? "_root.clock" : "0")}}} }
            """;

    private static byte[] RecordOf(int id, Random random)
    {
        var length = random.Next(8) == 0 ? random.Next(200) : random.Next(12);
        return
        [
            0xa5,
            0x5a,
            0xc3,
            0x3c,
            (byte)length,
            (byte)(id >> 8),
            (byte)id,
            (byte)random.Next(256),
            .. Enumerable.Repeat((byte)0x77, length),
        ];
    }

    private LoggedBlock AddBlock(byte kind, int baseTime, byte[] content)
    {
        var body = kind == Compressed ? TestSupport.Compressed.Zlib(content) : content;
        byte[] head = [0xb1, 0x0c, 0x4b, 0x21, kind, (byte)(body.Length >> 8), (byte)body.Length, 0, 0, 0, 0];
        BinaryPrimitives.WriteInt32BigEndian(head.AsSpan(^4), baseTime);
        var block = new LoggedBlock(_bytes.Count, head.Length + body.Length, kind == Compressed, baseTime);
        Blocks.Add(block);
        _bytes.AddRange([.. head, .. body]);
        return block;
    }
}

internal sealed record LoggedBlock(int Offset, int Length, bool IsCompressed, int BaseTime);

/// <param name="First">The block in which it starts.</param>
/// <param name="Last">The one in which it ends.</param>
internal sealed record LoggedRecord(int Id, LoggedBlock First, int Position, LoggedBlock Last, long Clock)
{
    /// <summary>Its row from <c>_offset</c> on.</summary>
    public string Row(bool hasState) => $"{First.Offset} {Position} {Id} {First.BaseTime} {(hasState ? Clock : 0)}";

    public bool Touches(LoggedBlock block) => First.Offset <= block.Offset && block.Offset <= Last.Offset;
}
