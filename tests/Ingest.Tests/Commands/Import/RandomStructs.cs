using System.Text;

namespace Ingest.Tests.Commands.Import;

/// <summary>
/// A C header of random structs within one named <c>all</c>, an initialiser for it, and the cells that it must load to.
/// </summary>
internal sealed class RandomStructs
{
    private const int StructCount = 45;

    /// <summary>The widths are those that every ABI but AVR's gives at least.</summary>
    private static readonly (string Name, int Bits, bool IsSigned)[] Usual =
    [
        ("signed char", 8, true),
        ("unsigned char", 8, false),
        ("short", 16, true),
        ("unsigned short", 16, false),
        ("int", 32, true),
        ("unsigned", 32, false),
        ("long", 32, true),
        ("unsigned long", 32, false),
        ("long long", 64, true),
        ("unsigned long long", 64, false),
    ];

    private readonly (string Name, int Bits, bool IsSigned)[] _integers;
    private readonly Random _random;
    private readonly StringBuilder _header = new("enum colour { RED, GREEN = 5, BLUE };\n");
    private readonly List<(string Type, List<Leaf> Leaves)> _types = [];
    private int _nameCount;

    public RandomStructs(int seed, int intBits = 32)
    {
        _integers = Array.ConvertAll(Usual, type =>
            type.Name is "int" or "unsigned" ? type with { Bits = intBits } : type
        );
        _random = new Random(seed);
        for (var index = 0; index < StructCount; index++)
        {
            var isUnion = Chance(6);
            var pack = Chance(4) ? 1 << _random.Next(4) : 0;
            var type = $"{(isUnion ? "union" : "struct")} s{index}";
            var (body, leaves) = Body(isUnion, mayNest: true);
            var attribute = Attribute(packedOneIn: 6, alignedOneIn: 8, alignments: 4);
            _header
                .Append(pack > 0 ? $"#pragma pack(push, {pack})\n" : "")
                .Append($"{type} {body}{attribute};\n")
                .Append(pack > 0 ? "#pragma pack(pop)\n" : "");
            _types.Add((type, leaves));
        }

        Header =
            $"{_header}struct all {{\n"
            + $"{string.Concat(_types.Select((type, index) => $"  char gap{index}; {type.Type} m{index};\n"))}}};\n";
        var all = _types.SelectMany((type, index) => type.Leaves.Select(leaf => leaf.Within($"m{index}"))).ToList();
        Initialiser = $"{{ {string.Join(",\n", all.Select(leaf => $".{leaf.Path} = {leaf.Literal}"))} }}";
        Cells = [.. all.Select(leaf => (leaf.Path.Replace('.', '_'), leaf.Stored))];
    }

    public string Header { get; }

    public string Initialiser { get; }

    public IReadOnlyList<(string Column, string Value)> Cells { get; }

    private bool Chance(int oneIn) => _random.Next(oneIn) == 0;

    private string Attribute(int packedOneIn, int alignedOneIn, int alignments)
    {
        if (Chance(packedOneIn))
        {
            return " __attribute__((packed))";
        }

        return Chance(alignedOneIn) ? $" __attribute__((aligned({2 << _random.Next(alignments)})))" : "";
    }

    private (string Text, List<Leaf> Leaves) Body(bool isUnion, bool mayNest)
    {
        var members = Enumerable
            .Range(0, _random.Next(1, 7))
            .Select(_ => Member(mayNest))
            .Append(Scalar($"f{_nameCount++}"))
            .OrderBy(_ => _random.Next())
            .ToList();
        var valued = members.Select(member => member.Leaves).Where(leaves => leaves.Count > 0).ToList();
        return (
            $"{{ {string.Join(" ", members.Select(member => $"{member.Text};"))} }}",
            isUnion ? valued[_random.Next(valued.Count)] : [.. valued.SelectMany(leaves => leaves)]
        );
    }

    private (string Text, List<Leaf> Leaves) Member(bool mayNest)
    {
        var name = $"f{_nameCount++}";
        var (type, bits, isSigned) = _integers[_random.Next(_integers.Length)];
        var width = _random.Next(1, bits + 1);
        var small = _types.FindAll(earlier => earlier.Leaves.Count < 6);
        switch (_random.Next(14))
        {
            case < 5:
                var value = Number(width, isSigned);
                return (
                    $"{type} {name} : {width}",
                    [new Leaf(name, Literal(value), width == 1 && !isSigned ? (value == 1 ? "t" : "f") : $"{value}")]
                );
            case 5:
                return ($"{type} : {(Chance(2) ? 0 : width)}", []);
            case 6:
                var text = "abcdefg"[..(width % 7)];
                return (
                    $"char {name}[{Math.Max(text.Length + _random.Next(3), 1)}]",
                    [new Leaf(name, $"\"{text}\"", text)]
                );
            case 7 when type != "unsigned char":
                var items = Enumerable.Range(0, 4).Select(_ => Number(bits, isSigned)).ToList();
                var rows = items.Chunk(2).Select(row => $"{{{string.Join(',', row.Select(Literal))}}}");
                return (
                    $"{type} {name}[2][2]",
                    [new Leaf(name, $"{{{string.Join(',', rows)}}}", $"{{{string.Join(',', items)}}}")]
                );
            case 8 when small.Count > 0:
                var nested = small[_random.Next(small.Count)];
                return Chance(4)
                    ? ($"{nested.Type} {name}[2]", [])
                    : ($"{nested.Type} {name}", nested.Leaves.ConvertAll(leaf => leaf.Within(name)));
            case 9 when mayNest:
                var isUnion = Chance(2);
                var (body, leaves) = Body(isUnion, mayNest: false);
                return ($"{(isUnion ? "union" : "struct")} {body}", leaves);
            default:
                var scalar = Scalar(name);
                return (scalar.Text + Attribute(packedOneIn: 10, alignedOneIn: 10, alignments: 3), scalar.Leaves);
        }
    }

    private (string Text, List<Leaf> Leaves) Scalar(string name)
    {
        var (type, bits, isSigned) = _integers[_random.Next(_integers.Length)];
        var real = $"{_random.Next(-9999, 9999)}.25";
        var whole = Number(bits, isSigned);
        var (declared, literal, stored) = _random.Next(10) switch
        {
            0 => ("float", real, real),
            1 => ("double", real, real),
            2 => ("long double", real, real),
            3 => ("enum colour", "BLUE", "blue"),
            4 => ("_Bool", "1", "t"),
            _ => (type, Literal(whole), $"{whole}"),
        };
        return ($"{declared} {name}", [new Leaf(name, literal, stored)]);
    }

    private Int128 Number(int bits, bool isSigned)
    {
        var raw = (((Int128)_random.NextInt64() << 1) | _random.Next(2)) & ((Int128.One << bits) - 1);
        return isSigned ? raw - (Int128.One << (bits - 1)) : raw;
    }

    private static string Literal(Int128 value) => value < 0 ? $"(-{-value - 1}LL - 1)" : $"{value}ULL";

    private sealed record Leaf(string Path, string Literal, string Stored)
    {
        public Leaf Within(string member) => this with { Path = $"{member}.{Path}" };
    }
}
