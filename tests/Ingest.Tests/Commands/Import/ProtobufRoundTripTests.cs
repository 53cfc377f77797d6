namespace Ingest.Tests.Commands.Import;

public sealed class ProtobufRoundTripTests
{
    private const string Events = """
        syntax = "proto3";
        package shop.v1;
        import "google/protobuf/timestamp.proto";
        import "google/protobuf/wrappers.proto";
        import "shared/point.proto";

        message Event {
          enum Level { QUIET = 0; LOUD = 2; }
          int32 a = 1; int64 b = 2; uint32 c = 3; uint64 d = 4; sint32 e = 5; sint64 f = 6;
          fixed32 g = 7; fixed64 h = 8; sfixed32 i = 9; sfixed64 j = 10; float k = 11; double l = 12;
          bool isOn = 13; string name = 14; bytes raw = 15; Level level = 16;
          google.protobuf.Timestamp at = 17;
          google.protobuf.StringValue nickname = 18;
          optional int32 maybe = 19;
          repeated sint32 packed = 20;
          repeated double unpacked = 21 [packed = false];
          repeated string tags = 22;
          repeated bytes blobs = 23;
          map<string, geo.Point> places = 24;
          oneof payload { string note = 25; geo.Point where = 26; }
        }
        """;

    private const string Full = """
        a: -1 b: -5000000000 c: 4000000000 d: 18446744073709551615 e: -2147483648 f: -9223372036854775808 g: 7
        h: 8 i: -9 j: -10 k: 1.5 l: -2.25
        isOn: true name: "żółw" raw: "\000\377" level: LOUD at { seconds: 1700000000 nanos: 123456789 }
        nickname { } maybe: 0
        packed: [-1, 300] unpacked: [0.5, 2] tags: ["x", ""] blobs: ["\377", ""] places { key: "home" value { x: 1
        y: 2 } } where { y: 4 }
        """;

    private const string Scalars =
        "SELECT a, b, c, d, e, f, g, h, i, j, k, l, is_on, name, raw, level FROM event ORDER BY _offset";

    [Fact]
    public async Task Delimited_messages_that_protoc_encoded_load_to_their_values_and_defaults()
    {
        await using var bench = await CreateBenchAsync();
        bench.Folder.Write("events.bin", Delimited(await EncodeAsync(bench, Full), []));

        await bench.ImportAndLoadAsync("proto events.proto", "events.bin");

        Assert.Equal(
            [
                @"-1|-5000000000|4000000000|18446744073709551615|-2147483648|-9223372036854775808|7|8|"
                    + @"-9|-10|1.5|-2.25|t|żółw|\x00ff|loud",
                @"0|0|0|0|0|0|0|0|0|0|0|0|f||\x|quiet",
            ],
            await bench.RowsAsync(Scalars)
        );
        Assert.Equal(
            [
                """2023-11-14 22:13:20.123456|t|0|{-1,300}|{0.5,2}|{x,""}|{"\\xff","\\x"}|where||0|4""",
                "|||{}|{}|{}|{}||||",
            ],
            await bench.RowsAsync(
                "SELECT at AT TIME ZONE 'UTC', nickname = '', maybe, packed, unpacked, tags, blobs, payload, "
                    + "note, where_x, where_y FROM event ORDER BY _offset"
            )
        );
        Assert.Equal(["home|1|2"], await bench.RowsAsync("SELECT key, value_x, value_y FROM event_places"));
    }

    [Fact]
    public async Task Message_without_a_length_loads_by_its_type_and_merges_as_protobuf_says()
    {
        await using var bench = await CreateBenchAsync();
        byte[] unknownField = [0xf8, 0x07, 0x01];
        bench.Folder.Write(
            "message.bin",
            [
                .. await EncodeAsync(bench, "a: 1 packed: 1 note: \"replaced\""),
                .. unknownField,
                .. await EncodeAsync(bench, "a: 2 packed: 2 where { x: 3 }"),
                .. await EncodeAsync(bench, "where { y: 4 }"),
            ]
        );

        await bench.ImportAndLoadAsync("proto events.proto", "message.bin", "--type", "event");

        Assert.Equal(
            ["2|{1,2}|where||3|4"],
            await bench.RowsAsync("SELECT a, packed, payload, note, where_x, where_y FROM event")
        );
    }

    [Fact]
    public async Task Proto2_has_stated_defaults_groups_and_extensions()
    {
        await using var bench = await Workbench.CreateAsync();
        bench.Folder.Write(
            "events.proto",
            """
            syntax = "proto2";
            package shop.v1;
            enum Size { SMALL = 1; LARGE = 2; }
            message Event {
              required int32 id = 1;
              optional int32 plain = 2;
              optional sint64 count = 3 [default = -0x10];
              optional string city = 4 [default = "it's: here"];
              optional bytes key = 5 [default = "a\001\xff"];
              optional double limit = 6 [default = -inf];
              optional Size size = 7 [default = LARGE];
              optional bool on = 8 [default = true];
              repeated group Item = 9 { optional int32 weight = 10; }
              extensions 100 to 199;
            }
            extend Event { optional string extra = 100; }
            """
        );
        bench.Folder.Write(
            "events.bin",
            Delimited(await EncodeAsync(bench, "id: 5 Item { weight: 6 } Item { } [shop.v1.extra]: \"more\""))
        );

        await bench.ImportAndLoadAsync("proto events.proto", "events.bin");

        Assert.Equal(
            [@"5||-16|it's: here|\x6101ff|-Infinity|large|t|more"],
            await bench.RowsAsync("""SELECT id, plain, count, city, key, "limit", size, "on", extra FROM event""")
        );
        Assert.Equal(["0|6", "1|"], await bench.RowsAsync("SELECT _index, weight FROM event_item ORDER BY 1"));
    }

    [Fact]
    public async Task Cases_of_a_switch_can_be_messages_of_a_proto_file()
    {
        await using var bench = await CreateBenchAsync();
        var first = await EncodeAsync(bench, "name: \"one\"");
        var second = await bench.RunAsync("protoc -I. --encode=geo.Point shared/point.proto", "x: 8");
        bench.Folder.Write("frames.bin", [(byte)first.Length, 1, .. first, (byte)second.Length, 2, .. second]);

        await bench.LoadAsync(
            """
            meta: {id: frames}
            seq: [{id: frames, type: frame, repeat: eos}]
            types:
              frame:
                seq:
                  - {id: len_body, type: u1}
                  - {id: kind, type: u1}
                  - {id: body, size: len_body, type: {switch-on: kind, cases: {1: event, 2: point}}}
              event: {-protobuf: {file: events.proto, message: shop.v1.Event}}
              point: {-protobuf: {file: shared/point.proto}}
            """,
            "frames.bin"
        );

        Assert.Equal(["1|one"], await bench.RowsAsync("SELECT kind, name FROM event"));
        Assert.Equal(["2|8|0"], await bench.RowsAsync("SELECT kind, x, y FROM point"));
    }

    private static async Task<Workbench> CreateBenchAsync()
    {
        var bench = await Workbench.CreateAsync();
        bench.Folder.Write("events.proto", Events);
        bench.Folder.Write(
            "shared/point.proto",
            """syntax = "proto3"; package geo; message Point { float x = 1; float y = 2; }"""
        );

        // Debian's protoc comes without the well-known types. The importer does not look in this folder.
        bench.Folder.Write(
            "known/google/protobuf/timestamp.proto",
            """syntax = "proto3"; package google.protobuf; message Timestamp { int64 seconds = 1; int32 nanos = 2; }"""
        );
        bench.Folder.Write(
            "known/google/protobuf/wrappers.proto",
            """syntax = "proto3"; package google.protobuf; message StringValue { string value = 1; }"""
        );
        return bench;
    }

    private static Task<byte[]> EncodeAsync(Workbench bench, string text) =>
        bench.RunAsync("protoc -I. -Iknown --encode=shop.v1.Event events.proto", text);

    private static byte[] Delimited(params byte[][] messages)
    {
        using var stream = new MemoryStream();
        using var writer = new BinaryWriter(stream);
        foreach (var message in messages)
        {
            writer.Write7BitEncodedInt(message.Length);
            writer.Write(message);
        }

        return stream.ToArray();
    }
}
