using System.Text;

namespace Ingest.Fuzz;

/// <summary>
/// An expression, as a value instance of a record with a field of every kind. One that types must evaluate alike in
/// both decoders.
/// </summary>
internal sealed class ExpressionTarget : FuzzTarget
{
    private const string LayoutText = """
        meta: {id: fuzzed, endian: be, encoding: UTF-8}
        enums: {e: {0: x, 1: y}}
        seq: [{id: h, type: u1}, {id: records, type: record, repeat: eos}]
        types:
          part: {seq: [{id: v, type: s1}]}
          record:
            seq:
              - {id: a, type: u1}
              - {id: i, type: s8}
              - {id: u, type: u8}
              - {id: f, type: f8}
              - {id: g, type: f4}
              - {id: t, type: b1}
              - {id: k, type: b7, enum: e}
              - {id: b, size: 2}
              - {id: s, type: str, size: 2}
              - {id: r, type: u2, repeat: expr, repeat-expr: 2}
              - {id: p, type: part}
              - {id: o, type: u1, if: a == 0}
            instances:
              result:
                value: 'EXPRESSION'
        """;

    /// <summary>Records of zeros, of small values, and of the extremes of every type.</summary>
    private static readonly byte[] Log = Convert.FromHexString(
        string.Concat(
            """
            05
            00 0000000000000000 0000000000000000 0000000000000000 00000000 00 0000 3030 00000000 00 07
            03 fffffffffffffff9 0000000000000040 4004000000000000 3dcccccd 81 4142 3132 00010002 fe
            ff 8000000000000000 ffffffffffffffff 7ff8000000000000 ff800000 ff ffff c3a9 ffff0000 80
            40 7fffffffffffffff 8000000000000000 43e0000000000000 7f7fffff 01 8000 2d31 00ff8000 7f
            """.Where(char.IsAsciiHexDigit)
        )
    );

    public override IEnumerable<string> Words =>
        [
            .. "+ - * / % << >> & | ^ ~ == != <= >= ? :".Split(' '),
            .. "[0] [-1] .to_i .to_s .length .size .reverse".Split(' '),
            .. ".first .last .min .max .as<u1> .as<f8> .as<bytes> e::x".Split(' '),
            .. "_root.h _parent _io.pos _io.size _io.eof _index ._sizeof sizeof<part> bitsizeof<b3>".Split(' '),
            .. "p.v true 0x7fffffffffffffff 0xffffffffffffffff 1e308 0.5 63 64".Split(' '),
            " and ",
            " or ",
            "not ",
            ".substring(0, 1)",
            ".to_i(16)",
            ".to_s(\"UTF-8\")",
            "f\"{a}\"",
            "\"\\u00e9\"",
            "[1, 2]",
            "+ i",
            "- u",
            "* a",
            "/ f",
        ];

    public override IEnumerable<byte[]> Seeds() =>
        new[]
        {
            "a + i * u",
            "(i / a) % 7",
            "u >> a",
            "i << a",
            "-i",
            "~u & 0xff_ff",
            "u > i ? u : i",
            "f * g + 1.5e3",
            "f.to_i",
            "t and not (k == e::y)",
            "k.to_i",
            "b[1] ^ b.length",
            "b == [0x41, 0x42]",
            "b.to_s(\"ASCII\")",
            "s + \"x\"",
            "s < \"a\"",
            "s.to_i",
            "s.substring(0, 1).reverse",
            "r[a] + r.size",
            "r.max - r.first",
            "[a, 300].min",
            "p.v + _root.h",
            "o + 1",
            "_io.pos - sizeof<part>",
            "f\"{a}:{s}\"",
            "i.as<u1>",
            "u.to_s.length",
            "t ? b : [1]",
        }.Select(Encoding.UTF8.GetBytes);

    public override void Run(byte[] input) =>
        LayoutTarget.Decode(LayoutText.Replace("EXPRESSION", Encoding.UTF8.GetString(input).Replace("'", "''")), Log);
}
