namespace Ingest.Formats.Tests.Importing.Dbc;

public sealed class DbcIdTests
{
    private static readonly string Truck = $"""
        BO_ {0x8cf004fe} Engine: 8 E
        BO_ {0x98eafffe} Request: 3 E
        BO_ {0x98ff0010} FromTen: 8 E
        BO_ {0x98ff00fe} FromAny: 8 E
        BO_ {0x98ff0020} Slow: 8 E
        BO_ {0x84ff0020} Urgent: 8 E
        BO_ {0x8cf00477} Plain: 8 E
        BO_ 4 Standard: 8 E
        BA_DEF_ BO_ "VFrameFormat" ENUM "StandardCAN","ExtendedCAN","StandardCAN_FD","ExtendedCAN_FD","J1939PG";
        BA_DEF_DEF_ "VFrameFormat" "J1939PG";
        BA_ "VFrameFormat" BO_ {0x8cf00477} 3;
        BA_ "VFrameFormat" BO_ {0x8cf004fe} 4;
        """;

    [Theory]
    [InlineData(0x100u, "standard:")]
    [InlineData(0x80000100, "extended:")]
    [InlineData(0x80012345, "unflagged:")]
    [InlineData(0x101u, "frames:")]
    public void Standard_and_extended_ids_are_told_apart(uint id, string row)
    {
        var log = new CanLog($"BO_ 256 Standard: 0 E\nBO_ {0x80000100} Extended: 0 E\nBO_ {0x12345} Unflagged: 0 E");

        Assert.Equal(row, log.Decode(id, ""));
    }

    [Theory]
    [InlineData(0x98f00403, "engine: j1939_priority=6 j1939_source=3")]
    [InlineData(0x8cf00503, "frames:")]
    [InlineData(0x8df00403, "frames:")]
    [InlineData(0x80ea2103, "request: j1939_priority=0 j1939_source=3 j1939_destination=33")]
    [InlineData(0x9cff0010, "from_ten: j1939_priority=7 j1939_source=16")]
    [InlineData(0x98ff0011, "from_any: j1939_priority=6 j1939_source=17")]
    [InlineData(0x98ff0020, "slow: j1939_priority=6 j1939_source=32")]
    [InlineData(0x84ff0020, "urgent: j1939_priority=1 j1939_source=32")]
    [InlineData(0x8cf00477, "plain:")]
    [InlineData(0x4u, "standard:")]
    public void J1939_frame_takes_the_nearest_message_of_its_group(uint id, string row) =>
        Assert.Equal(row, new CanLog(Truck).Decode(id, ""));

    [Theory]
    [InlineData("BA_ \"ProtocolType\" \"J1939\";", true)]
    [InlineData("BA_DEF_DEF_ \"ProtocolType\" \"J1939\";", true)]
    [InlineData("BA_DEF_DEF_ \"VFrameFormat\" 3;", true)]
    [InlineData("BA_DEF_DEF_ \"ProtocolType\" \"J1939\";\nBA_ \"ProtocolType\" \"CAN\";", false)]
    [InlineData("", false)]
    public void Attributes_say_whether_a_file_is_j1939(string attributes, bool isJ1939)
    {
        var log = new CanLog($"BO_ {0x8cf004fe} Engine: 8 E\n{attributes}");

        Assert.StartsWith(isJ1939 ? "engine:" : "frames:", log.Decode(0x8cf00400, ""));
    }

    [Fact]
    public void Each_of_many_senders_of_a_group_has_its_own_message()
    {
        var sources = Enumerable.Range(1, 40).Select(source => 0x98ff0000 + (uint)source).ToList();
        var messages = sources.Select(id => $"BO_ {id} Node{(byte)id}: 0 E\n");
        var log = new CanLog(string.Concat(messages) + "BA_ \"ProtocolType\" \"J1939\";");

        Assert.All(sources, id => Assert.StartsWith($"node{(byte)id}:", log.Decode(id, "")));
    }

    [Fact]
    public void Long_j1939_message_may_come_in_one_frame()
    {
        var log = new CanLog(
            $"""
            BO_ {0x98fecafe} Faults: 1785 E
             SG_ First : 0|8@1+ (1,0)
             SG_ Tenth : 72|8@1+ (1,0)
            BA_ "ProtocolType" "J1939";
            """
        );

        Assert.EndsWith("first=1 tenth=NULL", log.Decode(0x98feca00, "0100000000000000"));
    }
}
