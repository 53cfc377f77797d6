using System.Collections.Concurrent;
using Ingest.Formats.Layouts;
using Ingest.Parsers.Decoding;
using Ingest.Parsers.Framing;
using Ingest.Parsers.Inputs;
using Ingest.Parsers.Planning;
using Ingest.Parsers.Records;
using Ingest.Sinks.Mapping;
using Ingest.Sinks.Rows;

namespace Ingest.Parsers.Tests.Framing;

/// <summary>
/// An input for a built-in layout that is put together piece by piece, and knows where its records are.
/// </summary>
internal sealed class BuiltInLog(string layout)
{
    private static readonly ConcurrentDictionary<(string, bool), TablePlan> Plans = [];

    private readonly List<byte> _bytes = [];

    public byte[] Bytes => [.. _bytes];

    public List<(long Start, long End)> Records { get; } = [];

    public TablePlan Plan => PlanOf(forcesInterpreter: false);

    public BuiltInLog Add(int count, Func<byte[]> write) => Add([.. Enumerable.Range(0, count).Select(_ => write())]);

    public BuiltInLog Add(params byte[][] records)
    {
        foreach (var record in records)
        {
            Records.Add((_bytes.Count, _bytes.Count + record.Length));
            _bytes.AddRange(record);
        }

        return this;
    }

    /// <summary>Adds bytes that must give no row.</summary>
    public BuiltInLog AddOther(byte[] bytes)
    {
        _bytes.AddRange(bytes);
        return this;
    }

    /// <summary>
    /// Requires that the records load and nothing else does, in both decoders and from every batch on.
    /// </summary>
    public DecodedInput RequireItsRecords()
    {
        var decoded = Decode(Bytes);
        Assert.Equal(Records.Select(record => record.Start), OffsetsOf(decoded));
        foreach (var (start, _) in decoded.Batches)
        {
            var resumed = new DecodedInput(Plan, Bytes, from: start);
            Assert.Equal(OffsetsOf(decoded).Where(offset => offset >= start.Offset), OffsetsOf(resumed));
        }

        decoded.RequireSameAs(new DecodedInput(PlanOf(forcesInterpreter: true), Bytes), "The two decoders");
        return decoded;
    }

    /// <summary>Requires that reading the input as it grows byte by byte gives what reading it whole does.</summary>
    public void RequireSameWhileGrowing()
    {
        var bytes = Bytes;
        var rows = Plan.CreateRows();
        var decoder = new BatchDecoder(Plan.Read);
        var batch = new FramedBatch();
        Checkpoint? position = null;
        for (var length = 1; length <= bytes.Length + 1; length++)
        {
            var written = new MemoryInput(bytes.AsMemory(0, Math.Min(length, bytes.Length)));
            var reader = Plan.Readers.Open(written, isComplete: length > bytes.Length);
            if (reader.State == ReaderState.Reading && position is not null)
            {
                reader.Seek(position.Value);
            }

            while (reader.ReadBatch(batch, 1000))
            {
                decoder.Decode(batch, sourceId: 1, rows);
                position = batch.End;
            }
        }

        Assert.Equal(Records.Select(record => record.Start), OffsetsOf(Plan, rows));
        Assert.Equal(Decode(bytes).Rows.Rejects.Sum(bad => bad.ByteCount), rows.Rejects.Sum(bad => bad.ByteCount));
    }

    public DecodedInput Decode(byte[] bytes)
    {
        var decoded = new DecodedInput(Plan, bytes, batchBytes: 1);
        decoded.RequireAccountedFor();
        decoded.RequireSameAs(new DecodedInput(Plan, bytes), "Single records and one batch");
        return decoded;
    }

    public static List<long> OffsetsOf(DecodedInput decoded) => OffsetsOf(decoded.Plan, decoded.Rows);

    private static List<long> OffsetsOf(TablePlan plan, RowBatch rows) =>
        [
            .. plan
                .Tables.Where(table => table.Kind == TableKind.Record)
                .SelectMany(table => CopyRows.Read(table, rows))
                .Select(row => (long)row[Table.OffsetColumn]!)
                .Order(),
        ];

    private TablePlan PlanOf(bool forcesInterpreter) =>
        Plans.GetOrAdd((layout, forcesInterpreter), _ =>
            TablePlan.Create(LayoutLoader.Load(layout), new ReadOptions { ForcesInterpreter = forcesInterpreter })
        );
}
