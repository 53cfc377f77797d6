using Ingest.Formats.Importing.Common;
using Ingest.Formats.Importing.Proto;
using Ingest.Formats.Tests.Importing.Cobol;
using Ingest.Parsers.Language.Files;

namespace Ingest.Formats.Tests.Importing.Proto;

/// <summary>What a schema says beyond its fields: the places of its messages, and its features.</summary>
public sealed class ProtoSchemaTests
{
    private const string Shop = """
        syntax = "proto3"; package shop;
        message A { int32 id = 1; }
        enum Ignored { NONE = 0; }
        message B { int32 id = 1; message C { int32 id = 1; } map<int32, int32> m = 2; message D { int32 id = 1; } }
        """;

    /// <summary>
    /// A count and the indexes, zigzag-encoded. B.D is the third in B, or the second without the map's entry.
    /// </summary>
    private static readonly string[] Indexes =
    [
        "00",
        "0200",
        "0202",
        "040200",
        "040202",
        "040204",
        "040000",
        "0204",
        "0101",
    ];

    [Theory]
    [InlineData("A", "00 0200")]
    [InlineData("B", "0202")]
    [InlineData("B.C", "040200")]
    [InlineData("B.D", "040202 040204")]
    public void Confluent_message_loads_only_under_its_own_index(string message, string own)
    {
        var plan = Import(Shop, message, ProtoFraming.Confluent).Plan();

        var loaded = Indexes.Where(index => plan.Decode($"0000000007 {index} 0805") is ["schema_id=7 id=5"]);

        Assert.Equal(own, string.Join(' ', loaded));
    }

    [Theory]
    [InlineData("option features.field_presence = IMPLICIT;", "", "0")]
    [InlineData("option features = { field_presence: IMPLICIT };", "", "0")]
    [InlineData("option features = { enum_type: OPEN, field_presence: 2; };", "", "0")]
    [InlineData("option features = { [pb.cpp] { legacy_closed_enum: true } field_presence: IMPLICIT };", "", "0")]
    [InlineData("option features = { enum_type: OPEN };", "", "NULL")]
    [InlineData("", "[features = { field_presence: IMPLICIT }]", "0")]
    [InlineData("", "[json_name = \"b\", features = { field_presence: IMPLICIT }, deprecated = true]", "0")]
    [InlineData("option features = { field_presence: IMPLICIT };", "[features.field_presence = EXPLICIT]", "NULL")]
    [InlineData("option features.field_presence = IMPLICIT;", "[features = { field_presence: EXPLICIT }]", "NULL")]
    public void Presence_is_read_in_every_spelling_wherever_it_stands(string ofFile, string ofField, string value)
    {
        var proto = $"edition = \"2023\"; package p; message O {{ message M {{ int32 a = 1 {ofField}; }} }} {ofFile}";

        Assert.Equal([$"a={value}"], Import(proto, "O.M").Decode("00"));
    }

    [Fact]
    public void Field_that_braces_make_required_must_come()
    {
        var imported = Import(
            "edition = \"2023\"; message M { int32 a = 1 [features = { field_presence: LEGACY_REQUIRED }]; }"
        );

        imported.Decode("020801 00").Expect(["a=1"], 1, "required field 'a'");
    }

    [Fact]
    public void Extensions_have_presence_whatever_the_file_says() =>
        Assert.Equal(
            ["a=0 x=NULL"],
            Import(
                    """
                    edition = "2023"; option features.field_presence = IMPLICIT;
                    message M { int32 a = 1; extensions 5 to 9; }
                    extend M { int32 x = 5; }
                    """
                )
                .Decode("00")
        );

    [Fact]
    public void Backslash_does_not_continue_a_comment() =>
        Assert.Equal(["a=1"], Import("syntax = \"proto3\"; message M { // c:\\\n int32 a = 010; }").Decode("02 4001"));

    private static ImportedLayout Import(
        string source,
        string message = "M",
        ProtoFraming framing = ProtoFraming.Varint
    ) => ProtoImporter.Import(new SourceText("shop.proto", source), new ImportOptions { Record = message }, framing);
}
