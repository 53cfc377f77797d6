using System.Text;
using Ingest.Parsers.Decoding;
using Ingest.Parsers.Framing;
using Ingest.Parsers.Inputs;
using Ingest.Parsers.Planning;
using Ingest.Sinks.Mapping;
using Ingest.Sinks.Rows;

namespace Ingest.Parsers.Tests.Compiling.Variants;

/// <summary>The case <c>N</c> always has the type <c>mN</c>, which reads a byte and stores it plus N.</summary>
public sealed class WideSwitchTests
{
    private const int CaseCount = 120;

    private static readonly string Switch = SwitchOn("kind", kind => $"{kind}");
    private static readonly string ScatteredSwitch = SwitchOn("kind", kind => $"{kind << 24}");
    private static readonly string Plain = $"record: {{seq: [{{id: kind, type: u1}}, {{id: body, type: {Switch}}}]}}";

    /// <summary>The switch is first met when the record's own row is half written.</summary>
    private static readonly string InInstance = $$"""
        record:
            seq: [{id: items, type: item, repeat: expr, repeat-expr: 1}]
          item: {seq: [{id: kind, type: u1}, {id: data, size: 1, type: frame(kind)}]}
          frame:
            params: [{id: kind, type: u1}]
            instances: {body: {pos: 0, type: {{Switch}} } }
        """;

    private static readonly Dictionary<string, Shape> Shapes = new()
    {
        ["with no size"] = new(Plain, (kind, x) => [kind, x]),
        ["with a size"] = new(
            $"record: {{seq: [{{id: kind, type: u1}}, {{id: body, size: 2, type: {Switch}}}]}}",
            (kind, x) => [kind, x, 0]
        ),
        ["in an instance"] = new(InInstance, (kind, x) => [kind, x]),
        ["whose value a later field uses"] = new(
            $$"""
            record:
                seq:
                  - {id: kind, type: u1}
                  - {id: body, type: {{Switch}} }
                  - {id: tail, size: 'kind == 7 ? body.as<m7>.x % 3 : 0'}
            """,
            (kind, x) => [kind, x, .. new byte[kind == 7 ? x % 3 : 0]]
        ),
        ["on a number past 63 bits"] = new(
            $"record: {{seq: [{{id: kind, type: u8le}}, {{id: body, type: {Switch}}}]}}",
            (kind, x) => [kind, .. new byte[7], x]
        ),
        ["on scattered numbers"] = new(
            $"record: {{seq: [{{id: kind, type: u4be}}, {{id: body, type: {ScatteredSwitch}}}]}}",
            (kind, x) => [kind, 0, 0, 0, x]
        ),
        ["on long text"] = new(
            $$"""
            record:
                seq:
                  - {id: kind, type: strz, encoding: ascii}
                  - {id: body, type: {{SwitchOn("kind", kind => $"'\"message {kind}\"'")}} }
            """,
            (kind, x) => [.. Encoding.ASCII.GetBytes($"message {kind}\0"), x]
        ),
        ["by class and then id"] = new(ByClass(), (kind, x) => [(byte)(kind / 10), kind, x]),
    };

    public static TheoryData<string> ShapeNames => [.. Shapes.Keys];

    [Theory]
    [MemberData(nameof(ShapeNames))]
    public void Each_record_goes_to_the_table_of_its_case(string name)
    {
        var items = RandomItems(200, kindCount: 25);
        var bytes = Shapes[name].Encode(items);
        var plan = PlanOf(Shapes[name].Types, out var interpreted);

        var decoded = new DecodedInput(plan, bytes, batchBytes: 100);

        Assert.Equal(Expected(items), Stored(plan, decoded.Rows));
        decoded.RequireSameAs(new DecodedInput(InterpretedPlanOf(Shapes[name].Types), bytes), "The two decoders");
        Assert.Null(plan.InterpreterReason);
        Assert.Empty(interpreted);
    }

    [Theory]
    [MemberData(nameof(ShapeNames))]
    public void Long_run_of_many_cases_gives_each_table_its_rows_in_order(string name)
    {
        var items = RandomItems(15_000, CaseCount);
        var bytes = Shapes[name].Encode(items);
        var plan = PlanOf(Shapes[name].Types, out _);

        var decoded = new DecodedInput(plan, bytes);

        Assert.Equal(Expected(items), Stored(plan, decoded.Rows));
        decoded.RequireSameAs(new DecodedInput(plan, bytes, batchBytes: 1000), "One batch and small ones");
    }

    [Fact]
    public void Bad_record_in_a_long_run_of_many_cases_is_rejected_alone()
    {
        var items = RandomItems(15_000, CaseCount).Select(item => item with { X = (byte)(item.X | 1) }).ToArray();
        items[9_000] = items[9_000] with { X = 0 };
        var plan = Loaded.PlanOf(LayoutOf(Plain).Replace("instances: {", "instances: {part: {value: 1 / x}, "));

        var decoded = new DecodedInput(plan, Shapes["with no size"].Encode(items));

        Assert.Equal(Expected(items.Where(item => item.X != 0)), Stored(plan, decoded.Rows));
        Assert.Equal(18_000, Assert.Single(decoded.Rows.Rejects).Key.Offset);
    }

    [Fact]
    public void Long_run_of_many_cases_is_cut_where_it_fills_the_rows()
    {
        var items = RandomItems(150_000, CaseCount);
        var plan = PlanOf(Plain, out _);
        var reader = plan.Readers.Open(new MemoryInput(Shapes["with no size"].Encode(items)));
        var rows = new RowBatch(plan.Tables, usualBytes: 1 << 20);
        List<string> stored = [];

        var batch = reader.ReadBatches(targetBytes: 1 << 20).First();
        foreach (var _ in new BatchDecoder(plan.Read).DecodeInPortions(batch, sourceId: 1, rows))
        {
            Assert.InRange(rows.ByteCount, 1, 5 << 20);
            stored.AddRange(Stored(plan, rows));
            rows.Clear();
        }

        Assert.Equal(Expected(items), stored.Order());
    }

    [Fact]
    public void Record_with_many_cases_in_a_repeat_has_them_all()
    {
        var types = $$"""
            record: {seq: [{id: items, type: item, repeat: expr, repeat-expr: 5}]}
              item: {seq: [{id: kind, type: u1}, {id: body, type: {{Switch}} }]}
            """;
        var items = RandomItems(3000, CaseCount);
        var plan = PlanOf(types, out var interpreted);

        var decoded = new DecodedInput(plan, Shapes["with no size"].Encode(items), batchBytes: 1000);

        Assert.Equal(Expected(items), Stored(plan, decoded.Rows));
        Assert.Empty(interpreted);
    }

    [Fact]
    public void Case_that_cannot_be_compiled_is_interpreted_alone_and_told_once()
    {
        var plan = PlanOf(WithTreeAs(3), out var interpreted);

        var before = new DecodedInput(plan, Loaded.Hex("0105 0206"));
        Assert.Empty(interpreted);
        var decoded = new DecodedInput(plan, Loaded.Hex("0105 030100 0206 0300"));

        Assert.Null(plan.InterpreterReason);
        Assert.Contains("'tree', which contains itself", Assert.Single(interpreted));
        Assert.Equal(["m1 6", "m2 8"], Stored(plan, before.Rows));
        Assert.Equal(["m1 6", "m2 8"], Stored(plan, decoded.Rows));
        Assert.Equal(2, Loaded.Rows(plan, decoded.Rows, "tree").Count());
    }

    [Fact]
    public void Cases_that_are_compiled_in_groups_leave_out_the_one_that_cannot_be()
    {
        var items = RandomItems(1000, CaseCount).Where(item => item.Kind != 100).ToList();
        byte[] bytes = [.. Shapes["with no size"].Encode(items), 100, 1, 0];
        var plan = PlanOf(WithTreeAs(100), out var interpreted);

        var decoded = new DecodedInput(plan, bytes);

        Assert.Equal(Expected(items), Stored(plan, decoded.Rows));
        Assert.Single(Loaded.Rows(plan, decoded.Rows, "tree"));
        Assert.Single(interpreted);
    }

    [Fact]
    public void Messages_keep_their_rows_when_a_later_one_is_taken_back()
    {
        var items = RandomItems(60, kindCount: 10);
        var plan = Loaded.PlanOf(LayoutOf(InInstance), mapping: MappingOptions.ForMessages());
        var decoders = new Decoders(plan.Read);
        var rows = plan.CreateRows();

        foreach (var (offset, some) in items.Chunk(3).Index())
        {
            byte[] cutShort = offset % 2 == 0 ? [] : [1];
            byte[] message = [.. Shapes["in an instance"].Encode(some), .. cutShort];
            decoders.Messages.Decode(message, sourceId: 1, offset, [], rows);
        }

        Assert.Equal(Expected(items), Stored(plan, rows));
        Assert.Equal(10, rows.Rejects.Count);
        Assert.Equal(rows.Tables.Sum(table => table.Buffer.Length), rows.ByteCount);
    }

    [Fact]
    public void Record_that_fills_the_output_and_is_then_read_again_is_not_lost()
    {
        var items = RandomItems(40_000, kindCount: 6);
        var plan = PlanOf(InInstance, out _);
        var reader = plan.Readers.Open(new MemoryInput(Shapes["in an instance"].Encode(items)), isComplete: true);
        var batch = new FramedBatch();
        var decoder = new BatchDecoder(plan.Read);
        List<string> stored = [];

        while (reader.ReadBatch(batch, 1 << 20))
        {
            DecodedPart part = default;
            do
            {
                var rows = plan.CreateRows();
                part = decoder.Decode(batch, part.Rest, new(SourceId: 1), rows, new(HeldBytes: 50_000));
                stored.AddRange(Stored(plan, rows));
            } while (part.Rest is not null);
        }

        Assert.Equal(Expected(items), stored.Order());
    }

    [Fact]
    public async Task Threads_that_meet_new_cases_at_once_each_get_their_rows()
    {
        var items = RandomItems(300, kindCount: 40);
        var bytes = Shapes["with a size"].Encode(items);
        var plan = PlanOf(Shapes["with a size"].Types, out _);

        var runs = await Task.WhenAll(
            Enumerable.Range(0, 4).Select(_ => Task.Run(() => new DecodedInput(plan, bytes)))
        );

        Assert.All(runs, decoded => Assert.Equal(Expected(items), Stored(plan, decoded.Rows)));
    }

    private static string SwitchOn(string value, Func<int, string> labelOf, int first = 0, int count = CaseCount)
    {
        var cases = Enumerable.Range(first, count).Select(kind => $"{labelOf(kind)}: m{kind}");
        return $"{{switch-on: {value}, cases: {{{string.Join(", ", cases)}}}}}";
    }

    private static string WithTreeAs(int kind) =>
        Plain.Replace($" {kind}: m{kind},", $" {kind}: tree,")
        + "\n  tree: {seq: [{id: n, type: u1}, {id: more, type: tree, if: n > 0}]}";

    private static string ByClass()
    {
        var groups = Enumerable.Range(0, CaseCount / 10).ToList();
        var cases = string.Join(", ", groups.Select(group => $"{group}: c{group}"));
        var classes =
            from number in groups
            let inner = SwitchOn("kind", kind => $"{kind}", first: 10 * number, count: 10)
            select $"\n  c{number}: {{seq: [{{id: kind, type: u1}}, {{id: body, type: {inner}}}]}}";
        var outer = $"{{switch-on: group, cases: {{{cases}}}}}";
        return $"record: {{seq: [{{id: group, type: u1}}, {{id: of, type: {outer}}}]}}{string.Concat(classes)}";
    }

    private static string LayoutOf(string types)
    {
        var cases =
            from kind in Enumerable.Range(0, CaseCount)
            let sum = $"sum: {{value: x + {kind}}}"
            select $"\n  m{kind}: {{-table: m{kind}, seq: [{{id: x, type: u1}}], instances: {{{sum}}}}}";
        return $"seq: [{{id: records, type: record, repeat: eos}}]\ntypes:\n  {types}{string.Concat(cases)}";
    }

    private static TablePlan PlanOf(string types, out List<string> interpreted)
    {
        var plan = Loaded.PlanOf(LayoutOf(types));
        interpreted = [];
        plan.Decoders.OnCaseInterpreted = interpreted.Add;
        return plan;
    }

    private static TablePlan InterpretedPlanOf(string types) =>
        Loaded.PlanOf(LayoutOf(types), new ReadOptions { ForcesInterpreter = true });

    private static Item[] RandomItems(int count, int kindCount)
    {
        var random = new Random(count);
        return [.. Enumerable.Range(0, count).Select(_ => new Item((byte)random.Next(kindCount), (byte)random.Next()))];
    }

    private static IEnumerable<string> Expected(IEnumerable<Item> items) =>
        items.Select(item => $"m{item.Kind} {item.X + item.Kind}").Order();

    private static IEnumerable<string> Stored(TablePlan plan, RowBatch rows) =>
        plan
            .Tables.Where(table => table.Columns.Any(column => column.Name == "sum"))
            .SelectMany(table => CopyRows.Read(table, rows).Select(row => $"{table} {row["sum"]}"))
            .Order();

    private sealed record Item(byte Kind, byte X);

    private sealed record Shape(string Types, Func<byte, byte, byte[]> EncodeOne)
    {
        public byte[] Encode(IEnumerable<Item> items) => [.. items.SelectMany(item => EncodeOne(item.Kind, item.X))];
    }
}
