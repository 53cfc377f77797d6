using System.Text;

namespace Ingest.Tests.Commands.Import;

/// <summary>
/// A Pascal program with random records within one named <c>TAll</c>, which it writes twice, and the cells that they
/// must load to.
/// </summary>
internal sealed class RandomRecords
{
    private const int RecordCount = 50;

    private static readonly string[] Switches =
    [
        "{$PACKRECORDS 1}",
        "{$PACKRECORDS 2}",
        "{$A4}",
        "{$ALIGN 8}",
        "{$A+}",
        "{$PACKRECORDS C}",
        "{$PACKENUM 2}",
        "{$Z1}",
        "{$PACKSET 1}",
        "{$PACKSET 2}",
    ];

    private static readonly (string Type, string Literal, string Stored)[] Ordinals =
    [
        ("Byte", "200", "200"),
        ("ShortInt", "-100", "-100"),
        ("Word", "65000", "65000"),
        ("Integer", "-30000", "-30000"),
        ("Cardinal", "4000000000", "4000000000"),
        ("Int64", "-5000000000", "-5000000000"),
        ("Boolean", "True", "t"),
        ("TColour", "Blue", "blue"),
        ("Green..Blue", "Green", "green"),
        ("0..7", "5", "5"),
        ("-4..3", "-3", "-3"),
        ("1..70000", "69999", "69999"),
        ("-1..200", "-1", "-1"),
    ];

    private static readonly (string Type, string Literal, string Stored)[] Others =
    [
        ("Single", "1.5", "1.5"),
        ("Double", "-2.25", "-2.25"),
        ("Extended", "1024.125", "1024.125"),
        ("Currency", "12.3456", "12.3456"),
        ("Comp", "77", "77"),
        ("LongBool", "True", "t"),
        ("Char", "'x'", "x"),
        ("WideChar", "'y'", "y"),
        ("string[6]", "'abc'", "abc"),
        ("array[1..3] of AnsiChar", "'de'", "de"),
        ("TTriple", "Triple", "{1,-2,3}"),
        ("TGrid", "Grid", "{1,2,3,4}"),
    ];

    private readonly Random _random;
    private readonly List<List<Leaf>> _records = [];
    private int _nameCount;

    public RandomRecords(int seed, string mode)
    {
        _random = new Random(seed);
        var types = new StringBuilder();
        for (var index = 0; index < RecordCount; index++)
        {
            var packing = Packing();
            var (body, leaves) = Fields(depth: packing == "bitpacked" ? 2 : 0);
            var directive = Chance(2) ? Pick(Switches) : "";
            types.AppendLine($"{{$PUSH}}{directive} R{index} = {packing} record {body} end; {{$POP}}");
            _records.Add(leaves);
        }

        var all = _records.SelectMany((leaves, index) => leaves.Select(leaf => leaf.Within($"m{index}"))).ToList();
        Cells = [.. all.Select(leaf => (leaf.Column.Replace('.', '_'), leaf.Stored))];
        var members = string.Concat(_records.Select((_, index) => $"gap{index}: Byte; m{index}: R{index};\n"));
        var assigned = all.Where(leaf => leaf.Literal != "");
        var assignments = string.Concat(assigned.Select(leaf => $"v.{leaf.Path} := {leaf.Literal};\n"));
        Program = $$"""
            program all; {$MODE {{mode}}}
            type
              TColour = (Red, Green, Blue); TTriple = array[TColour] of SmallInt;
              TGrid = array[Boolean, 1..2] of LongInt;
              {{types}}
              TAll = record {{members}} end;
            const Triple: TTriple = (1, -2, 3); Grid: TGrid = ((1, 2), (3, 4));
            var v: TAll; f: file of TAll;
            begin
              {{assignments}}
              Assign(f, 'all.bin'); Rewrite(f); Write(f, v); Write(f, v); Close(f);
            end.
            """;
    }

    public string Program { get; }

    public IReadOnlyList<(string Column, string Value)> Cells { get; }

    private bool Chance(int oneIn) => _random.Next(oneIn) == 0;

    private T Pick<T>(IReadOnlyList<T> choices) => choices[_random.Next(choices.Count)];

    private string Packing()
    {
        if (Chance(4))
        {
            return "packed";
        }

        return Chance(8) ? "bitpacked" : "";
    }

    // In a bit-packed record a character may straddle bytes, and is then a number.
    private static (string Type, string Literal, string Stored)[] OthersAt(int depth) =>
        depth == 2 ? Array.FindAll(Others, other => other.Type is not ("Char" or "WideChar")) : Others;

    private (string Text, List<Leaf> Leaves) Fields(int depth)
    {
        var fields = Enumerable.Range(0, _random.Next(1, 5 - depth)).Select(_ => Field(depth)).ToList();
        var text = string.Join(" ", fields.Select(field => $"{field.Text};"));
        var leaves = fields.SelectMany(field => field.Leaves).ToList();
        if (depth >= 2 || !Chance(3))
        {
            return (text, leaves);
        }

        var first = Fields(depth + 1);
        var second = Fields(depth + 1);
        var tag = $"f{_nameCount++}";
        return Chance(2)
            ? ($"{text} case Byte of 0: ({first.Text}); 1: ({second.Text})", [.. leaves, .. first.Leaves])
            : (
                $"{text} case {tag}: TColour of Red: ({first.Text}); Green, Blue: ({second.Text})",
                [
                    .. leaves,
                    new Leaf(tag, "Blue", tag, "blue"),
                    .. first.Leaves.Select(leaf => leaf with { Literal = "", Stored = "" }),
                    .. second.Leaves,
                ]
            );
    }

    private (string Text, List<Leaf> Leaves) Field(int depth)
    {
        var name = $"f{_nameCount++}";
        var small = Enumerable.Range(0, _records.Count).Where(index => _records[index].Count < 5).ToList();
        switch (_random.Next(12))
        {
            case 0 when small.Count > 0:
                var nested = Pick(small);
                return ($"{name}: R{nested}", _records[nested].ConvertAll(leaf => leaf.Within(name)));
            case 1 when depth == 0:
                var (body, leaves) = Fields(depth + 1);
                return ($"{name}: record {body} end", leaves.ConvertAll(leaf => leaf.Within(name)));
            case 2:
                return (
                    $"{name}: set of TColour",
                    [new Leaf(name, "[Blue]", $"{name}.blue", "t"), new Leaf(name, "", $"{name}.red", "f")]
                );
            case 3:
                var low = _random.Next(40);
                var count = _random.Next(2, 40);
                return (
                    $"{name}: set of {low}..{low + count - 1}",
                    [
                        new Leaf(
                            name,
                            $"[{low + 1}]",
                            $"{name}.members",
                            $"{{f,t{string.Concat(Enumerable.Repeat(",f", count - 2))}}}"
                        ),
                    ]
                );
            case 4:
                var bits = _random.Next(2, 40);
                var (itemType, items, shown) = Pick<(string, string[], string)>([
                    ("Boolean", ["True", "False", "True"], "{t,f,t}"),
                    ("TColour", ["Blue", "Red", "Green"], "{blue,red,green}"),
                    ("-4..3", ["-4", "3", "-1"], "{-4,3,-1}"),
                    ($"0..{(1L << bits) - 1}", ["3", "0", "1"], "{3,0,1}"),
                    ($"-1..{(1L << bits) - 1}", ["-1", "0", "1"], "{-1,0,1}"),
                ]);
                return (
                    $"{name}: bitpacked array[0..2] of {itemType}",
                    [.. items.Select((item, index) => new Leaf($"{name}[{index}]", item, name, shown))]
                );
            default:
                var (type, literal, stored) = Pick(Chance(2) ? Ordinals : OthersAt(depth));
                return ($"{name}: {type}", [new Leaf(name, literal, name, stored)]);
        }
    }

    /// <param name="Literal">Empty if nothing is assigned.</param>
    private sealed record Leaf(string Path, string Literal, string Column, string Stored)
    {
        public Leaf Within(string field) => this with { Path = $"{field}.{Path}", Column = $"{field}.{Column}" };
    }
}
