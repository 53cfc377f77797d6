namespace Ingest.Tests.EndToEnd.Storage;

public sealed class OnDemandTableTests : IAsyncLifetime
{
    private const int CaseCount = 130;

    /// <summary>2020-03-18, in seconds.</summary>
    private const int LongAgo = 1_584_489_600;

    private const string TablesQuery =
        "select relname from pg_class where relnamespace = 'wide'::regnamespace and relkind in ('r', 'p') "
        + "and not relispartition order by 1";

    private TestDatabase _db = null!;
    private CommandRunner _ingest = null!;
    private string _layout = "";

    public async ValueTask InitializeAsync()
    {
        _db = await TestDatabase.CreateAsync();
        _ingest = new CommandRunner(_db.Url);
        _layout = WriteLayout(CaseCount);
    }

    public async ValueTask DisposeAsync()
    {
        await _ingest.DisposeAsync();
        await _db.DisposeAsync();
    }

    [Fact]
    public async Task Only_tables_with_rows_are_made_and_schema_prints_them_all()
    {
        (await LoadAsync(Log("a.bin", 0, 5))).Expect(0);
        var second = (await LoadAsync(Log("b.bin", 5, 7))).Expect(0);

        Assert.Equal(["header", "m0", "m0_parts", "m5", "m7"], await _db.RowsAsync(TablesQuery));
        Assert.Equal(["5", "5"], await _db.RowsAsync("select n from wide.m5"));
        Assert.Equal("Kind 7.", await _db.ScalarAsync<string>("select obj_description('wide.m7'::regclass)"));
        Assert.DoesNotContain("Added", second.Error);
        Assert.Contains("m129", (await _ingest.RunAsync("schema", "--layout", _layout)).Expect(0).Out);
    }

    [Fact]
    public async Task Later_tables_are_partitioned_and_indexed_like_the_first_even_unasked()
    {
        (await LoadAsync(Log("a.bin", 1), "--partition-by", "at", "--index", "n", "--index", "m3.at")).Expect(0);
        (await LoadAsync(Log("b.bin", 2))).Expect(0);
        (await LoadAsync(Log("c.bin", 3), "--index", "m3.at")).Expect(0);

        Assert.Equal(["wide.m2__2020_03"], await _db.RowsAsync("select tableoid::regclass from wide.m2"));
        Assert.Equal(
            ["m1_n_idx", "m2_n_idx", "m3_at_idx", "m3_n_idx"],
            await _db.RowsAsync("select relname from pg_class where relkind = 'I' order by 1")
        );
    }

    [Fact]
    public async Task Retention_reaches_tables_that_this_run_has_no_rows_for()
    {
        (await LoadAsync(Log("a.bin", 0, 1), "--partition-by", "at")).Expect(0);

        (await LoadAsync(Log("b.bin", 2), "--partition-by", "at", "--retention", "30d")).Expect(0);

        Assert.Empty(await _db.RowsAsync("select 1 from wide.m1 union all select 1 from wide.m0_parts"));
    }

    [Theory]
    [InlineData("truncate wide.m1", "wide.m1 was emptied")]
    [InlineData("drop table wide.m1", "wide.m1 was dropped")]
    [InlineData("alter table wide.m1 alter n type date using null", "wide.m1.n is date")]
    public async Task Harm_to_a_table_of_an_earlier_run_stops_a_load_that_has_no_rows_for_it(string harm, string why)
    {
        (await LoadAsync(Log("a.bin", 1, 2))).Expect(0);
        await _db.ExecuteAsync(harm);

        var load = await LoadAsync(Log("b.bin", 2, 3));

        Assert.Contains(why, load.Expect(2).Error);
    }

    [Fact]
    public async Task Workers_that_meet_new_tables_at_once_store_every_row()
    {
        var paths = Enumerable
            .Range(0, 3)
            .Select(seed =>
            {
                int[] kinds = [.. Enumerable.Range(0, CaseCount)];
                new Random(seed).Shuffle(kinds);
                return Log($"{seed}.bin", kinds);
            });

        var loads = await Task.WhenAll(paths.Select(path => LoadAsync(path, "--index", "at")));

        Assert.All(loads, load => load.Expect(0));
        var counts = Enumerable.Range(0, CaseCount).Select(kind => $"select count(*) from wide.m{kind}");
        Assert.Equal(["3"], await _db.RowsAsync(string.Join(" union ", counts)));
        Assert.Equal(
            CaseCount,
            await _db.ScalarAsync<long>("select count(*) from pg_indexes where tablename ~ '^m\\d+$'")
        );
    }

    [Fact]
    public async Task Replay_makes_the_table_of_a_new_case_and_forget_drops_them_all()
    {
        _layout = WriteLayout(caseCount: 3);
        (await LoadAsync(Log("a.bin", 1, 9))).Expect(0);
        _layout = WriteLayout(CaseCount);

        (await _ingest.RunAsync("replay", "--layout", _layout)).Expect(0);
        Assert.Equal(["9"], await _db.RowsAsync("select n from wide.m9"));
        Assert.Equal(["header", "m1", "m9", "records"], await _db.RowsAsync(TablesQuery));

        (await _ingest.RunAsync("forget", "--schema", "wide", "--drop-tables", "--yes")).Expect(0);
        Assert.Empty(await _db.RowsAsync(TablesQuery));
    }

    [Fact]
    public async Task Forget_drops_more_partitioned_tables_than_one_transaction_can_lock()
    {
        _layout = WriteLayout(caseCount: 210);
        (await LoadAsync(Log("a.bin", [.. Enumerable.Range(0, 210)]), "--partition-by", "at")).Expect(0);

        (await _ingest.RunAsync("forget", "--schema", "wide", "--drop-tables", "--yes")).Expect(0);

        Assert.Empty(await _db.RowsAsync(TablesQuery));
        Assert.Empty(await _db.RowsAsync("table ingest.data_tables"));
    }

    [Fact]
    public async Task File_that_has_grown_past_its_cut_record_loads_the_rest()
    {
        var whole = await File.ReadAllBytesAsync(Log("a.bin", 1, 2, 3));
        var path = _ingest.Folder.Write("a.bin", whole.AsSpan(..^8));
        (await LoadAsync(path)).Expect(1);
        _ingest.Folder.Write("a.bin", whole);

        (await LoadAsync(path)).Expect(0);

        Assert.Equal(["header", "m1", "m2", "m3"], await _db.RowsAsync(TablesQuery));
    }

    private Task<CommandResult> LoadAsync(string path, params string[] options) =>
        _ingest.RunAsync(["load", path, "--layout", _layout, .. options]);

    /// <summary>A record of each kind, whose one value is its kind.</summary>
    private string Log(string name, params int[] kinds)
    {
        static byte[] Record(int kind) => [(byte)kind, .. BitConverter.GetBytes(LongAgo), (byte)kind];

        return _ingest.Folder.Write(name, [0xee, .. kinds.SelectMany(Record)]);
    }

    private string WriteLayout(int caseCount)
    {
        var cases = string.Join(", ", Enumerable.Range(0, caseCount).Select(kind => $"{kind}: m{kind}"));
        var types =
            from kind in Enumerable.Range(1, caseCount - 1)
            select $"  m{kind}: {{doc: Kind {kind}., seq: [{{id: n, type: u1}}]}}\n";
        var text = $$"""
            meta: {id: wide, endian: le}
            -empty-tables: false
            seq: [{id: version, type: u1}, {id: records, type: record, repeat: eos}]
            types:
              record:
                seq:
                  - {id: kind, type: u1}
                  - {id: at, type: u4, -as: timestamp, -unit: s}
                  - {id: body, size: 1, type: {switch-on: kind, cases: { {{cases}} } } }
              m0: {seq: [{id: parts, type: part, repeat: eos}]}
              part: {seq: [{id: x, type: u1}]}
            {{string.Concat(types)}}
            """;
        return _ingest.Folder.Write("wide.ksy", text);
    }
}
