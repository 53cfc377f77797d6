using Ingest.Parsers.Interpreting;
using Ingest.Parsers.Model;
using Ingest.Parsers.Primitives;

namespace Ingest.Parsers.Tests.Language.Passes;

public sealed class StorageKeyTests
{
    public static TheoryData<string, object[]> Nulls =>
        new()
        {
            { "type: u2, -null: 0xffff", [(Int128)65535] },
            { "type: s1, repeat: eos, -null: [-1, 0]", [(Int128)(-1), (Int128)0] },
            { "type: u1, enum: e, -null: [none, 'e::none', 3]", [(Int128)7, (Int128)7, (Int128)3] },
            { "type: f4, -null: [.nan, -999, 1.5]", [double.NaN, -999.0, 1.5] },
            { "type: strz, -null: ['', N/A, 0]", ["", "N/A", "0"] },
            { "size: 2, -null: [0xff, 0xff]", [new byte[] { 255, 255 }] },
            { "size: 2, -null: [[0, 0], '--']", [new byte[] { 0, 0 }, "--"u8.ToArray()] },
            { "type: b1, -null: false", [false] },
        };

    [Theory]
    [MemberData(nameof(Nulls), DisableDiscoveryEnumeration = true)]
    public void Null_values_take_the_type_of_their_field(string keys, object[] expected) =>
        Assert.Equal(
            expected,
            Decoded.Layout($"seq: [{{id: a, {keys}}}]\nenums: {{e: {{7: none}}}}").Root.Fields[0].Conversion.Nulls
        );

    [Fact]
    public void Conversion_keeps_its_words_and_takes_the_byte_order_of_its_type()
    {
        var fields = Decoded
            .Layout(
                """
                seq:
                  - {id: a, size: 3, -as: unsigned, -scale: 0.10, -bias: -40, -lenient: true}
                  - {id: b, size: 3, -as: unsigned, -endian: be}
                  - {id: c, size: 3}
                """
            )
            .Root.Fields;

        Assert.Equal(
            new Conversion
            {
                As = "unsigned",
                Scale = "0.10",
                Bias = "-40",
                IsLenient = true,
                Endian = Endian.Little,
            },
            fields[0].Conversion
        );
        Assert.Equal(Endian.Big, fields[1].Conversion.Endian);
        Assert.Same(Conversion.None, fields[2].Conversion);
    }

    [Fact]
    public void Field_takes_the_column_key_of_its_type_unless_it_has_its_own()
    {
        var root = Decoded
            .Layout(
                """
                seq: [{id: a, type: pad}, {id: b, type: pad, -column: kept, -table: no}]
                types:
                  pad: {-column: false, -table: pads}
                """
            )
            .Root;

        Assert.Equal(
            [new Naming(null, IsOmitted: true), new Naming("kept", IsOmitted: false)],
            root.Fields.Select(field => field.Column)
        );
        Assert.Equal(["no", "pads"], new[] { root.Fields[1].Table.Name, root.Types["pad"].Table.Name });
    }

    [Fact]
    public void Checksum_names_the_fields_at_its_ends()
    {
        var rule = Decoded
            .Layout(
                """
                seq:
                  - {id: sync, type: u1}
                  - {id: body, size: 9}
                  - {id: crc, type: u2, -checksum: {algorithm: crc-16/modbus, from: body, to: body}}
                """
            )
            .Root.Find("crc")!
            .Checksum!;

        Assert.Equal(("body", "body", 0x4b37UL), (rule.From!.Id, rule.To!.Id, rule.Algorithm.Compute("123456789"u8)));
    }

    [Fact]
    public void Checksum_may_come_before_what_it_covers()
    {
        const string Layout =
            "seq: [{id: sum, type: u1, -checksum: {algorithm: xor8, from: a, to: b}}, {id: a, size: 2}, {id: "
            + "b, type: u1, if: not _io.eof}]";

        Assert.Equal(
            ["7", "3"],
            new[] { Decoded.Json(Layout, "07 0102 04", "sum"), Decoded.Json(Layout, "03 0102", "sum") }
        );
        Assert.Equal(
            "field 'sum' at byte 0: xor8 checksum mismatch: stored 0x07, computed 0x06",
            Assert.Throws<DataException>(() => Decoded.Json(Layout, "07 0102 05")).Message
        );
    }

    [Fact]
    public void Keys_of_other_tools_are_ignored_but_near_misses_of_ours_warn()
    {
        var layout = Decoded.Layout(
            """
            -webide-representation: '{a}'
            -as: uuid
            seq:
              - {id: a, type: u4, -orig-id: dwA, -affected-by: 88, -scael: 2}
            """
        );

        Assert.Equal(
            [
                "layout.ksy:3:1: warning: '-as' has no effect in a type. Put it on the field that it describes.",
                "layout.ksy:5:56: warning: the key '-scael' is ignored. Did you mean '-scale'?",
            ],
            layout.Warnings.Select(warning => warning.ToString())
        );
    }
}
