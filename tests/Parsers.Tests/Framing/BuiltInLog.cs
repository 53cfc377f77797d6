using System.Collections.Concurrent;
using Ingest.Parsers.Decoding;
using Ingest.Parsers.Language;
using Ingest.Parsers.Tables;

namespace Ingest.Parsers.Tests.Framing;

/// <summary>
/// An input for a built-in layout that is put together piece by piece, and knows where its records are.
/// </summary>
internal sealed class BuiltInLog(string layout)
{
    private static readonly ConcurrentDictionary<(string, bool), LoadPlan> Plans = [];

    private readonly List<byte> _bytes = [];

    public byte[] Bytes => [.. _bytes];

    public List<(long Start, long End)> Records { get; } = [];

    public LoadPlan Plan => PlanOf(forcesInterpreter: false);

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

    public DecodedInput Decode(byte[] bytes)
    {
        var decoded = new DecodedInput(Plan, bytes, batchBytes: 1);
        decoded.RequireAccountedFor();
        decoded.RequireSameAs(new DecodedInput(Plan, bytes), "Single records and one batch");
        return decoded;
    }

    public static List<long> OffsetsOf(DecodedInput decoded) =>
    [
        .. decoded.Plan.Tables.Where(table => table.Kind == TableKind.Record)
            .SelectMany(table => CopyRows.Read(table, decoded.Rows))
            .Select(row => (long)row[Table.OffsetColumn]!)
            .Order(),
    ];

    private LoadPlan PlanOf(bool forcesInterpreter) => Plans.GetOrAdd(
        (layout, forcesInterpreter),
        _ => LoadPlan.Create(LayoutReader.Load(layout), new PlanOptions { ForcesInterpreter = forcesInterpreter }));
}
