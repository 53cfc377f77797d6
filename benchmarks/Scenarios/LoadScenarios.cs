using Ingest.Benchmarks.Baselines;
using Ingest.Benchmarks.Harness;
using Ingest.Output;
using Ingest.TestSupport.Workloads;
using Npgsql;

namespace Ingest.Benchmarks.Scenarios;

/// <summary>The whole process of <c>ingest load</c>, from its start to its exit.</summary>
internal static class LoadScenarios
{
    private const string ChartTitle = "Loading into PostgreSQL";
    private const int MaxCeilingConnections = 4;
    private const int RecordsPerSmallFile = 100;

    public static async Task<Result[]> BesideBaselinesAsync(Bench bench, Workload workload)
    {
        var log = bench.File(workload);
        var ceiling = new CopyCeiling(log);
        var seconds = await bench.AlternateAsync([
            () => bench.LoadAsync(log),
            ByHandAsync,
            .. CeilingSides(bench, log, ceiling),
        ]);
        var ours = Side.Rate("ingest load", log.RecordCount, seconds[0]);
        return
        [
            new(workload.Name, ours, BestCeiling(log, seconds[2..]), Target.AtLeast(0.8, 0.95))
            {
                ChartTitle = ChartTitle,
            },
            new(
                workload.Name,
                ours,
                Side.Rate("BinaryReader + NpgsqlBinaryImporter", log.RecordCount, seconds[1]),
                Target.AtLeast(1.8, 2.4)
            )
            {
                ChartTitle = ChartTitle,
            },
        ];

        Task<double> ByHandAsync() => bench.InDatabaseAsync(workload, log.Answers, async database =>
            {
                await ceiling.CreateTablesAsync(database);
                await using var source = NpgsqlDataSource.Create(
                    $"Host=127.0.0.1;Port={bench.Server.Port};Database={database.Name};"
                        + $"Username=postgres;Password={TestServer.Password};GSS Encryption Mode=Disable"
                );
                return await Bench.TimeAsync(() => Task.Run(() => BinaryReaderLoader.Load(workload, log.Path, source)));
            });
    }

    /// <summary>A layout that nothing was tuned for, at about the bytes of the reference workloads.</summary>
    public static async Task<Result[]> OtherLayoutAsync(Bench bench, Workload workload)
    {
        const int ReferenceRecordBytes = 40,
            SampleRecords = 100;
        var log = bench.File(
            workload,
            divisor: Math.Max(workload.Generate(SampleRecords).Bytes.Length / SampleRecords / ReferenceRecordBytes, 1)
                * 2
        );
        var ceiling = new CopyCeiling(log);
        var decoder = new OneThreadDecoder(log.CreatePlan());
        var seconds = await bench.AlternateAsync([
            () => bench.LoadAsync(log),
            () => DecodeScenarios.TimeAsync(log, () => decoder.Decode(log.Path)),
            .. CeilingSides(bench, log, ceiling),
        ]);
        return
        [
            new(
                workload.Name,
                Side.Rate("ingest load", log.RecordCount, seconds[0]),
                BestCeiling(log, seconds[2..]),
                null
            ),
            new(workload.Name, Side.Rate("decoding, one thread", log.RecordCount, seconds[1]), null, null),
        ];
    }

    public static async Task<Result[]> SmallFilesAsync(Bench bench, Workload workload)
    {
        var fileCount = SmallFileCount(bench);
        var many = bench.Files(workload, fileCount, RecordsPerSmallFile);
        var one = bench.FileOf(workload, fileCount * RecordsPerSmallFile);
        var seconds = await bench.AlternateAsync(() => bench.LoadAsync(many), () => bench.LoadAsync(one));
        return
        [
            new(
                workload.Name,
                Side.Seconds($"{fileCount:N0} files of {RecordsPerSmallFile} records", seconds[0]),
                Side.Seconds("as many records in one file", seconds[1]),
                Target.AtMost(5, 2)
            ),
        ];
    }

    /// <summary>
    /// A <c>tagged</c> frame gets one bit flipped. A <c>fixed</c> record has no checksum, so it gets an impossible
    /// time.
    /// </summary>
    public static async Task<Result[]> DamagedAsync(Bench bench, Workload workload)
    {
        var clean = bench.File(workload, divisor: 3);
        var damaged = clean with { Path = bench.Folder.PathOf($"{workload}-damaged.log"), Answers = new Answers() };
        var random = new Random(1);
        var index = 0;
        var goodCount = 0L;
        var badBytes = 0L;
        using (var file = File.Create(damaged.Path))
        {
            workload.Write(file, clean.RecordCount, onRecord: DamageOneInAHundred);
            file.Flush(flushToDisk: true);
        }

        var seconds = await bench.AlternateAsync(
            () => bench.InDatabaseAsync(workload, damaged.Answers, LoadDamagedAsync),
            () => bench.LoadAsync(clean)
        );
        return
        [
            new(
                workload.Name,
                Side.Rate("1% of records damaged", clean.RecordCount, seconds[0]),
                Side.Rate("the clean file", clean.RecordCount, seconds[1]),
                Target.AtLeast(0.7, 0.9)
            ),
        ];

        void DamageOneInAHundred(Span<byte> record)
        {
            if (++index % 100 != 50)
            {
                goodCount++;
                return;
            }

            badBytes += record.Length;
            var bit = workload == Workload.Fixed ? 63 : random.Next(8 * record.Length);
            record[bit / 8] ^= (byte)(1 << (bit % 8));
        }

        async Task<double> LoadDamagedAsync(TestDatabase database)
        {
            var taken = await bench.LoadAsync(damaged, database, exitCode: badBytes > 0 ? 1 : 0);
            var found = (
                await database.RowsAsync(
                    $"select ({clean.Answers.RowCountSql(workload.Name)}), coalesce(sum(byte_count), "
                        + "0) from ingest.rejects"
                )
            ).Single();
            return found == $"{goodCount}|{badBytes}"
                ? taken
                : throw new InvalidDataException($"Rows and rejected bytes are {found}, not {goodCount}|{badBytes}.");
        }
    }

    /// <summary>Ten times as much should take about ten times as long, or less.</summary>
    public static async Task<Result[]> GrowthAsync(Bench bench, Workload workload)
    {
        var fileCount = SmallFileCount(bench);
        var linear = Target.AtMost(11, 10);
        var large = bench.File(workload);
        var small = bench.File(workload, divisor: 10);
        var many = bench.Files(workload, 10 * fileCount, RecordsPerSmallFile);
        var few = bench.Files(workload, fileCount, RecordsPerSmallFile);
        var fresh = bench.Files(workload, fileCount, RecordsPerSmallFile, firstFile: 10 * fileCount);
        var records = await bench.AlternateAsync(() => bench.LoadAsync(large), () => bench.LoadAsync(small));
        var files = await bench.AlternateAsync(() => bench.LoadAsync(many), () => bench.LoadAsync(few));
        var history = await bench.AlternateAsync(() => LoadAfterAsync(many), () => LoadAfterAsync(few));
        return
        [
            new(
                workload.Name,
                Side.Seconds($"{large.RecordCount:N0} records", records[0]),
                Side.Seconds("a tenth of them", records[1]),
                linear
            ),
            new(
                workload.Name,
                Side.Seconds($"{10 * fileCount:N0} files", files[0]),
                Side.Seconds("a tenth of them", files[1]),
                linear
            ),
            new(
                workload.Name,
                Side.Seconds($"{fileCount:N0} files after {10 * fileCount:N0} others", history[0]),
                Side.Seconds("after a tenth of those", history[1]),
                Target.AtMost(10, 1.2)
            ),
        ];

        Task<double> LoadAfterAsync(Log earlier) =>
            bench.InDatabaseAsync(workload, Answers.Combine([earlier.Answers, fresh.Answers]), async database =>
            {
                await bench.LoadAsync(earlier, database);
                return await bench.LoadAsync(fresh, database);
            });
    }

    private static int SmallFileCount(Bench bench) =>
        Math.Clamp(bench.Options.RecordCount / RecordsPerSmallFile, 2, 10_000);

    private static IEnumerable<Func<Task<double>>> CeilingSides(Bench bench, Log log, CopyCeiling ceiling) =>
        Enumerable
            .Range(1, MaxCeilingConnections)
            .Select(connections =>
                (Func<Task<double>>)(
                    () =>
                        bench.InDatabaseAsync(log.Workload, log.Answers, database =>
                            ceiling.LoadAsync(database, connections)
                        )
                )
            );

    private static Side BestCeiling(Log log, double[] secondsByConnections)
    {
        var seconds = secondsByConnections.Min();
        var connections = Quantity.Count(Array.IndexOf(secondsByConnections, seconds) + 1, "connection");
        return Side.Rate($"pre-encoded COPY, {connections}", log.RecordCount, seconds);
    }
}
