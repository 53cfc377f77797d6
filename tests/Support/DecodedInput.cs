using Ingest.Parsers.Decoding;
using Ingest.Parsers.Framing;
using Ingest.Parsers.Inputs;
using Ingest.Parsers.Readers;
using Ingest.Parsers.Records;
using Ingest.Sinks.Mapping;
using Ingest.Sinks.Rows;

namespace Ingest.TestSupport;

/// <summary>
/// All that framing and decoding make of one complete input, with the invariants that hold for any bytes at all.
/// </summary>
internal sealed class DecodedInput
{
    private const long SourceId = 7;

    private readonly byte[] _bytes;

    /// <param name="from">A boundary of an earlier run to resume at, in which case no header row is written.</param>
    public DecodedInput(TablePlan plan, byte[] bytes, int batchBytes = 1 << 20, Checkpoint? from = null)
    {
        Plan = plan;
        _bytes = bytes;
        Rows = plan.CreateRows();
        Reader = plan.Readers.Open(new MemoryInput(bytes), isComplete: true);
        if (Reader.State is ReaderState.Failed or ReaderState.Empty)
        {
            return;
        }

        if (from is not null)
        {
            Reader.Seek(from.Value);
        }

        var decoder = new BatchDecoder(plan.Read);
        var batch = new FramedBatch();
        while (Reader.ReadBatch(batch, batchBytes))
        {
            var counts = decoder.Decode(batch, SourceId, Rows);
            var uncounted =
                batch.End.Offset - batch.Start.Offset - counts.LoadedBytes - counts.RejectedBytes - counts.SkippedBytes;

            // Only a good footer with junk after it lies within a batch and is not counted there.
            Require(
                uncounted == 0 || (uncounted > 0 && batch.IsDamagedTail),
                $"{counts} do not add up to {batch.Start}..{batch.End}"
            );
            Require(
                batch.Start.Offset
                    == (Batches.Count > 0 ? Batches[^1].End.Offset : from?.Offset ?? Reader.RecordsStart),
                $"there is a gap before {batch.Start}"
            );
            Batches.Add((batch.Start, batch.End));
            Counts += counts;
        }

        if (from is null && Reader.State == ReaderState.Finished)
        {
            decoder.WriteHeader(Reader.Header!, new RecordOrigin(SourceId), Rows);
        }
    }

    public TablePlan Plan { get; }

    public InputReader Reader { get; }

    public RowBatch Rows { get; }

    public DecodeCounts Counts { get; }

    public List<(Checkpoint Start, Checkpoint End)> Batches { get; } = [];

    /// <summary>
    /// The outcome as lines, which two runs over the same bytes must agree on. Rows are in hex, as text would hide a
    /// difference.
    /// </summary>
    public IEnumerable<string> Describe() =>
        [
            $"{Reader.State} {Reader.Problem}",
            .. Rows.Rejects.Select(Describe),
            Counts.ToString(),
            .. Plan.Tables.Select(table =>
                $"{table} has {Rows.Tables[table.Id].Count} rows: "
                + $"{Convert.ToHexStringLower(Rows.Tables[table.Id].Buffer.Span)}"
            ),
        ];

    public static string Describe(Reject reject) =>
        $"reject {reject.Key.Offset}{reject.Key.Position:/0}+{reject.ByteCount} {reject.Kind} "
        + $"in {reject.Field}: {reject.Reason}";

    /// <exception cref="InvalidDataException">The two differ.</exception>
    public void RequireSameAs(DecodedInput other, string what)
    {
        var (mine, theirs) = Describe().Zip(other.Describe()).FirstOrDefault(pair => pair.First != pair.Second);
        Require(mine is null, $"{what} differ:\n  {mine}\n  {theirs}");
    }

    /// <summary>
    /// Every byte is header, footer, a loaded record or one reject, and every row is one that COPY can read.
    /// </summary>
    /// <exception cref="InvalidDataException">That is not so.</exception>
    public void RequireAccountedFor(bool mayHaveFooter = false)
    {
        if (Reader.State != ReaderState.Finished)
        {
            Require(
                Reader.State == (_bytes.Length == 0 ? ReaderState.Empty : ReaderState.Failed),
                $"a complete input ends as {Reader.State}"
            );
            Require(
                Batches.Count == 0 && (_bytes.Length == 0 || Reader.Problem is not null),
                "a failed input has batches, or no reason"
            );
            return;
        }

        var footerBytes =
            _bytes.Length - Reader.RecordsStart - Counts.LoadedBytes - Counts.RejectedBytes - Counts.SkippedBytes;
        Require(
            footerBytes == 0 || (footerBytes > 0 && mayHaveFooter),
            $"{Counts} leave {footerBytes} bytes of the input"
        );
        Require(
            Rows.Rejects.Sum(reject => reject.CountedBytes ?? reject.ByteCount) == Counts.RejectedBytes,
            $"the rejects do not add up to {Counts}"
        );
        if (Plan.Read.Blocks is not null)
        {
            RequireDistinctKeys();
            return;
        }

        var offsets = Plan
            .Tables.SelectMany(table =>
                CopyRows.Read(table, Rows).Select(row => (table.Kind, Offset: (long)row["_offset"]!))
            )
            .ToList();
        var recordOffsets = offsets.Where(row => row.Kind == TableKind.Record).Select(row => row.Offset).ToList();
        Require(recordOffsets.Count == Counts.Records, $"there are {recordOffsets.Count} record rows for {Counts}");
        var previousEnd = Reader.RecordsStart;
        foreach (var reject in Rows.Rejects)
        {
            var start = reject.Key.Offset;
            var end = reject.Key.Offset + reject.ByteCount;
            Require(start >= previousEnd && end <= _bytes.Length, $"{Describe(reject)} is out of place");
            Require(
                reject
                    .Data.AsSpan()
                    .SequenceEqual(
                        _bytes.AsSpan(
                            (int)start,
                            (int)Math.Min(reject.ByteCount, Plan.Read.Options.Limits.MaxRejectBytes)
                        )
                    ),
                $"{Describe(reject)} has other bytes"
            );
            Require(
                !offsets.Any(row =>
                    row.Offset >= start && row.Offset < end && (row.Offset > 0 || row.Kind == TableKind.Record)
                ),
                $"{Describe(reject)} left a row"
            );
            previousEnd = end;
        }
    }

    /// <summary>Each record in a block has a row or a reject of its own.</summary>
    private void RequireDistinctKeys()
    {
        var tables = Plan.Tables.Where(table => table is { Kind: TableKind.Record, HoldsBlocks: false });
        var rows = tables.SelectMany(table => CopyRows.Read(table, Rows));
        var keys = rows.Select(row => new RecordKey(SourceId, (long)row["_offset"]!, (int)(long)row["_position"]!))
            .ToList();
        Require(keys.Count == Counts.Records, $"there are {keys.Count} record rows for {Counts}");
        keys.AddRange(Rows.Rejects.Where(reject => reject.ByteCount > 0).Select(reject => reject.Key));
        Require(keys.Distinct().Count() == keys.Count, "two rows or rejects have one key");
    }

    private static void Require(bool holds, string otherwise)
    {
        if (!holds)
        {
            throw new InvalidDataException(otherwise);
        }
    }
}
