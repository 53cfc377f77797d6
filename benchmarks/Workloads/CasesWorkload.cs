using System.Text;
using Ingest.TestSupport.Workloads;

namespace Ingest.Benchmarks.Workloads;

/// <summary>
/// Records of many kinds, each as likely as the next. A kind has six integers, whose types are its shape. Kinds of one
/// shape can share their machine code.
/// </summary>
internal sealed class CasesWorkload : Workload
{
    private const int FieldCount = 6;

    /// <summary>A prime, which spreads the first shapes among all that are possible.</summary>
    private const int ShapeStep = 7919;

    private static readonly string[] Types = ["u1", "u2", "s2", "u4", "s4"];

    private readonly string[][] _typesByKind;
    private readonly Lazy<string> _layoutPath;

    public CasesWorkload(int caseCount, int shapeCount)
        : base($"cases{caseCount}_shapes{shapeCount}")
    {
        _typesByKind = [.. Enumerable.Range(0, caseCount).Select(kind => TypesOf(kind % shapeCount))];
        _layoutPath = new(WriteLayout);
    }

    public override string LayoutPath => _layoutPath.Value;

    public override byte[] Header { get; } = [.. "CASE"u8];

    protected override RecordEncoder CreateEncoder(Random random, Answers answers)
    {
        var sums = new Answer?[_typesByKind.Length];
        var allFields = string.Join(" + ", Enumerable.Range(0, FieldCount).Select(field => $"f{field}"));
        return (ref record, index) =>
        {
            var kind = random.Next(_typesByKind.Length);
            var sum = sums[kind] ??= answers.Sum($"m{kind}", $"sequence + {allFields}");
            record.Little(kind, 2);
            record.Little(_typesByKind[kind].Sum(BytesOf), 1);
            record.Little(index, 4);
            sum.Add(index);
            foreach (var type in _typesByKind[kind])
            {
                var value = type[0] == 's' ? random.Next(-128, 128) : random.Next(256);
                record.Little(value, BytesOf(type));
                sum.Add(value);
            }
        };
    }

    private static int BytesOf(string type) => type[1] - '0';

    /// <summary>The digits of a number that the shape gives pick its types.</summary>
    private static string[] TypesOf(int shape)
    {
        var types = new string[FieldCount];
        var digits = shape * ShapeStep;
        for (var field = 0; field < FieldCount; field++)
        {
            types[field] = Types[digits % Types.Length];
            digits /= Types.Length;
        }

        return types;
    }

    private string WriteLayout()
    {
        var cases = string.Join(", ", _typesByKind.Select((_, kind) => $"{kind}: m{kind}"));
        var text = new StringBuilder(
            $$"""
            meta: {id: {{Name}}, endian: le}
            -empty-tables: false
            seq:
              - {contents: CASE}
              - {id: records, type: record, repeat: eos}
            types:
              record:
                seq:
                  - {id: kind, type: u2}
                  - {id: len_body, type: u1}
                  - {id: sequence, type: u4}
                  - {id: body, size: len_body, type: {switch-on: kind, cases: { {{cases}} } } }

            """
        );
        foreach (var (kind, types) in _typesByKind.Index())
        {
            var fields = string.Join(", ", types.Select((type, field) => $"{{id: f{field}, type: {type}}}"));
            text.Append($"  m{kind}: {{seq: [{fields}]}}\n");
        }

        var path = Path.Combine(AppContext.BaseDirectory, $"{Name}.ksy");
        File.WriteAllText(path, text.ToString());
        return path;
    }
}
