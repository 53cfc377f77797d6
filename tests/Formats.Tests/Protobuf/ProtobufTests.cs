using Ingest.Formats.Importing.Common;
using Ingest.Formats.Importing.Proto;
using Ingest.Formats.Layouts;
using Ingest.Formats.Tests.Importing;
using Ingest.Parsers.Language.Files;
using Ingest.Parsers.Planning;
using Ingest.Sinks.Rows;

namespace Ingest.Formats.Tests.Protobuf;

public sealed class ProtobufTests
{
    private const string Simple =
        "syntax = \"proto2\"; message M { required int32 id = 1; optional string name = 2; "
        + "repeated fixed32 codes = 3; }";

    private const string Framed = """
        meta: {id: frames}
        seq: [{id: frames, type: frame, repeat: eos}]
        types:
          frame:
            seq:
              - {id: len_body, type: u1}
              - id: body
                size: len_body
                -protobuf:
        """;

    [Theory]
    [InlineData("08", "not a protobuf message")]
    [InlineData("08 ffffffffffffffffffff01", "not a protobuf message")]
    [InlineData("0801 12 05 61", "not a protobuf message")]
    [InlineData("0801 12 ffffffffffffffffff01", "not a protobuf message")]
    [InlineData("0801 1a 03 010203", "not a protobuf message")]
    [InlineData("0801 00", "not a protobuf message")]
    [InlineData("0801 0f", "not a protobuf message")]
    [InlineData("0801 23 2c", "not a protobuf message")]
    [InlineData("0801 12 01 ff", "not UTF-8")]
    [InlineData("12 00", "required field 'id' is missing")]
    public void Damaged_message_is_rejected_and_its_neighbours_load(string hex, string reason)
    {
        var rows = Import(Simple).Decode($"02 0801  {hex.Replace(" ", "").Length / 2:x2} {hex}  02 0802");

        Assert.Equal(["id=1 name=NULL codes={}", "id=2 name=NULL codes={}"], rows[..2]);
        Assert.Contains(reason, Assert.Single(rows[2..]));
    }

    [Fact]
    public void Numbers_with_a_leading_zero_are_octal() =>
        Assert.Equal(
            ["a=5 b=-8"],
            Import("message M { optional int32 a = 010; optional int32 b = 2 [default = -010]; }").Decode("02 4005")
        );

    [Fact]
    public void Unknown_fields_and_fields_of_another_wire_type_are_passed_over() =>
        Assert.Equal(
            ["id=1 name=NULL codes={2,3}"],
            Import(Simple).Decode("1c  23 0805 24  0801  1005  490000000000000000 1d02000000 1a0403000000")
        );

    [Fact]
    public void Recursive_message_is_json_from_the_interpreter()
    {
        var imported = Import(
            "syntax = \"proto3\"; message M { Node tree = 1; } message Node { string label = 1; "
                + "repeated Node children = 2; }"
        );
        var plan = TablePlan.Create(LayoutLoader.Parse(imported.Text), new ReadOptions());

        Assert.Equal(
            ["""tree={"label":"a","children":[{"label":"b","children":[]}]}"""],
            plan.Decode("0a 0a08 0a0161 1203 0a0162")
        );
        Assert.Contains("'children'", plan.InterpreterReason);
    }

    [Fact]
    public void Nesting_past_the_limit_is_a_reject()
    {
        var nested = Enumerable.Range(0, 120).Aggregate("", (inner, _) => $"0a{Length(inner)}{inner}");
        var plan = TablePlan.Create(
            LayoutLoader.Parse(Import("syntax = \"proto3\"; message M { M next = 1; }").Text),
            new ReadOptions()
        );

        Assert.Contains("nest more than 100 deep", plan.Decode($"00 {Length(nested)}{nested}")[^1]);

        static string Length(string hex) =>
            hex.Length / 2 is var bytes && bytes < 128 ? $"{bytes:x2}" : $"{(bytes & 127) | 128:x2}{bytes >> 7:x2}";
    }

    [Theory]
    [InlineData("Be32", "00000002 0807", "id=7")]
    [InlineData("Le32", "02000000 0807", "id=7")]
    [InlineData("None", "0807", "id=7")]
    [InlineData("Confluent", "00 00000105 00 0807", "schema_id=261 id=7")]
    [InlineData("Confluent", "00 00000105 02 00 0807", "schema_id=261 id=7")]
    public void Each_framing_finds_the_message(string framing, string hex, string row) =>
        Assert.Equal(
            [row],
            Import("syntax = \"proto3\"; message M { int32 id = 1; }", Enum.Parse<ProtoFraming>(framing)).Decode(hex)
        );

    [Fact]
    public void Editions_say_which_fields_have_presence() =>
        Assert.Equal(
            ["a=NULL b=0"],
            Import("edition = \"2023\"; message M { int32 a = 1; int32 b = 2 [features.field_presence = IMPLICIT]; }")
                .Decode("00")
        );

    [Fact]
    public void Missing_import_matters_only_if_the_message_needs_its_types()
    {
        const string Head = "syntax = \"proto3\";\nimport \"gone.proto\";\n";

        Assert.Equal(["id=1"], Import(Head + "message M { int32 id = 1 [(gone.rule) = 3]; }").Decode("02 0801"));
        Imported.Refuses(() => Import(Head + "message M { gone.Id id = 1; }"), "3:13", "-I DIR");
        Imported.Refuses(() => Import(Head + "import \"../up.proto\";"), "3:8", "-I DIR");
        Imported.Refuses(() => Import(Head + "message M { int32 id 1; }"), "3:22", "'='");
    }

    [Fact]
    public void Comments_become_docs()
    {
        var text = Import(
            "syntax = \"proto3\"; package a.b;\n// One.\nmessage M {\n  oneof o {\n"
                + "    E e = 1 [deprecated = true]; // Two.\n  }\n}\nenum E {\n  /* Three. */\n  X = 0;\n}"
        ).Text;

        Assert.All(["doc: One.", "doc: Two.", "doc: Three."], doc => Assert.Contains(doc, text));
    }

    [Fact]
    public void Layout_can_list_the_fields_itself_with_storage_keys()
    {
        var layout = new ImportedLayout(
            $"{Framed} [{{id: volts, number: 1, type: uint32, -scale: 0.1}}, {{id: has_volts, number: 2, type: "
                + $"bool, default: true}}]",
            []
        );

        Assert.Equal(["body_volts=12.5 body_has_volts=true"], layout.Decode("02 087d"));
    }

    [Theory]
    [InlineData("[{id: a, number: 0, type: bool}]", "9:37", "a field number from 1")]
    [InlineData("[{id: a, number: 1, type: int}]", "9:46", "neither a protobuf type")]
    [InlineData("[{id: a, number: 1, type: bool}, {id: b, number: 1, type: bool}]", "9:69", "already has the number 1")]
    [InlineData("[{id: a, number: 1, type: uint32, default: -1}]", "9:63", "fits 'uint32'")]
    [InlineData("{file: gone.proto}", "9:27", "does not exist")]
    public void Mistakes_in_the_key_are_shown_at_their_place(string value, string place, string words) =>
        Imported.Refuses(() => LayoutLoader.Parse($"{Framed} {value}"), place, words);

    [Fact]
    public void Change_to_the_proto_file_is_a_change_to_the_layout()
    {
        using var folder = new TempFolder();
        var layout = folder.Write("frames.ksy", $"{Framed} {{file: m.proto, message: M}}");
        folder.Write("m.proto", Simple);
        var before = LayoutLoader.Load(layout).Fingerprint;
        folder.Write("m.proto", Simple.Replace("int32", "int64"));

        Assert.NotEqual(before, LayoutLoader.Load(layout).Fingerprint);
    }

    private static ImportedLayout Import(string source, ProtoFraming framing = ProtoFraming.Varint) =>
        ProtoImporter.Import(new SourceText("events.proto", source), new ImportOptions(), framing);
}
