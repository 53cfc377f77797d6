namespace Ingest.TestSupport.RandomLayouts;

/// <param name="Boundaries">Where each record starts, and last where the records end.</param>
internal sealed record RandomLog(byte[] Bytes, IReadOnlyList<int> Boundaries, IReadOnlyList<ExpectedCell> Cells);

/// <summary>
/// A valid layout made from a seed, with an encoder for it. Every field that holds a value has a name of its own, such
/// as <c>f12</c>, so its column can be found by its last part, whichever table it lands in.
/// </summary>
internal sealed class RandomLayout
{
    public const int MaxDepth = 3;

    private const string RecordCountField = "num_records";
    private const string LastRecordField = "is_last";

    private readonly List<RandomType> _types = [];
    private readonly HashSet<string> _columns = [];
    private readonly int _size;
    private readonly RandomType _root;
    private int _nameCount;

    /// <param name="size">About how many fields it has.</param>
    public RandomLayout(int seed, int size = 20)
    {
        Random = new Random(seed);
        _size = size;
        IsLittle = Random.Next(2) == 0;
        AreBitsLittle = Random.Next(3) == 0;
        Scalars = new RandomScalars(Random, IsLittle);
        _root = new RandomType(this, [], MaxDepth);
        if (Random.Next(4) > 0)
        {
            _root.Add("id: magic, contents: RAND", writer => writer.Write("RAND"u8));
            _root.AddFields(Random.Next(1, 4));
        }

        AddRecords(NewRecordType());
    }

    public Random Random { get; }

    public bool IsLittle { get; }

    public bool AreBitsLittle { get; }

    public RandomScalars Scalars { get; }

    public bool HasFooter { get; private set; }

    public bool HasRoom => _columns.Count < _size;

    /// <summary>
    /// The fields whose stored values are all known; one that is never expected must never be stored.
    /// </summary>
    public IReadOnlySet<string> Columns => _columns;

    public string Text =>
        string.Join(
            '\n',
            (IEnumerable<string>)
                [
                    $"meta: {{id: random, endian: {(IsLittle ? "le" : "be")}, bit-endian: "
                        + $"{(AreBitsLittle ? "le" : "be")}, encoding: UTF-8,",
                    "  imports: [/common/vlq_base128_le, /common/vlq_base128_be]}",
                    .. _root.Lines,
                    "types:",
                    .. _types.SelectMany(type => type.Lines.Select(line => $"    {line}").Prepend($"  {type.Name}:")),
                    $"enums: {{{RandomScalars.Enum}}}",
                    "",
                ]
        );

    public RandomLog Generate(int recordCount, int seed)
    {
        var writer = new LogWriter(new Random(seed)) { Integers = { [RecordCountField] = recordCount } };
        _root.Write(writer);
        return new RandomLog([.. writer.Bytes], writer.Boundaries, writer.Cells);
    }

    public string NewName(string prefix) => $"{prefix}{++_nameCount}";

    public string NewColumn()
    {
        var name = NewName("f");
        _columns.Add(name);
        return name;
    }

    public RandomType NewType(IEnumerable<IntegerTerm> scope, int depth)
    {
        var type = new RandomType(this, scope, depth);
        _types.Add(type);
        return type;
    }

    /// <summary>
    /// Byte stuffing as Cheshire and Baker define it: each run of non-zero bytes follows its length plus one.
    /// </summary>
    private static IEnumerable<byte> Cobs(byte[] bytes)
    {
        List<byte> run = [];
        foreach (var item in bytes.Append((byte)0))
        {
            run.AddRange(item == 0 ? [] : [item]);
            if (item == 0 || run.Count == 254)
            {
                foreach (var stuffed in run.Prepend((byte)(run.Count + 1)))
                {
                    yield return stuffed;
                }

                run.Clear();
            }
        }
    }

    /// <summary>
    /// A record with any of what a reader can find its way back by: sync bytes, a length, a delimiter, a checksum.
    /// </summary>
    private RandomType NewRecordType()
    {
        var record = NewType(_root.OwnIntegers.Select(term => term.Through("_root")), 0);
        if (Random.Next(2) == 0)
        {
            record.Add("id: sync, contents: [0xaa, 0x55]", writer => writer.Write([0xaa, 0x55]));
        }

        if (Random.Next(8) == 0)
        {
            var body = record.NewChild(isSized: true);
            record.Add($"id: stuffed, terminator: 0, process: cobs, type: {body.Name}", writer =>
                writer.Write([.. Cobs(writer.Capture(body.Write)), 0])
            );
            return record;
        }

        record.AddFields(Random.Next(1, 2 + (_size / 2)));
        Random.Pick<Action>([record.AddSwitch, record.AddSizedNested, () => { }])();
        if (Random.Next(2) == 0 && Random.Pick(RandomChecksum.All) is var checksum)
        {
            record.Add(
                $"id: check, type: u{checksum.ByteCount}, -checksum: {{algorithm: {checksum.Algorithm}}}",
                writer =>
                    writer.WriteInteger(
                        checksum.Compute(writer.Bytes.Skip((int)writer.RecordOffset)),
                        checksum.ByteCount,
                        IsLittle
                    )
            );
        }

        return record;
    }

    private void AddRecords(RandomType record)
    {
        var repeat = Random.Pick(["eos", "eos", "eos", "expr", "until"]);
        if (repeat == "expr")
        {
            _root.Add($"id: {RecordCountField}, type: u2", writer =>
                writer.WriteInteger(writer.Integers[RecordCountField], 2, IsLittle)
            );
            repeat += $", repeat-expr: {RecordCountField}";
        }
        else if (repeat == "until")
        {
            record.Add($"id: {LastRecordField}, type: u1", writer =>
                writer.WriteInteger(writer.Integers[LastRecordField], 1, IsLittle)
            );
            repeat += $", repeat-until: _.{LastRecordField} == 1";
        }

        _root.Add($"id: records, type: {record.Name}, -records: true, repeat: {repeat}", writer =>
        {
            for (var left = writer.Integers[RecordCountField]; left > 0; left--)
            {
                writer.Boundaries.Add(writer.Bytes.Count);
                writer.RecordOffset = writer.Bytes.Count;
                writer.Integers[LastRecordField] = left == 1 ? 1 : 0;
                record.Write(writer);
            }

            writer.Boundaries.Add(writer.Bytes.Count);
            writer.RecordOffset = 0;
        });
        HasFooter = repeat != "eos" && Random.Next(2) == 0;
        if (HasFooter)
        {
            _root.AddScalar(Scalars.Any());
            _root.Add("id: end_mark, contents: END", writer => writer.Write("END"u8));
        }
    }
}
