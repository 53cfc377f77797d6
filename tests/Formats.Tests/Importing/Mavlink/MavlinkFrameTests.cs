using Ingest.Formats.Importing.Common;
using Ingest.Formats.Importing.Mavlink;
using Ingest.Formats.Layouts;
using Ingest.Parsers.Language.Files;
using Ingest.Parsers.Planning;
using Ingest.Sinks.Rows;
using static Ingest.TestSupport.MavlinkSamples;

namespace Ingest.Formats.Tests.Importing.Mavlink;

public sealed class MavlinkFrameTests
{
    private const string Time = "00060a24181e4007";
    private const string Sender = "sender_sequence=5 sender_system=3 sender_component=4";
    private const string Numbers = "big=18446744073709551615 level=1.5 pair={-1,2}";

    private static readonly Decoders Raw = new(Dialect, MavlinkFraming.Raw);
    private static readonly Decoders Tlog = new(Dialect, MavlinkFraming.Tlog);
    private static readonly Decoders WithoutFar = new(Dialect.Replace("70000", "8"), MavlinkFraming.Raw);

    [Theory]
    [InlineData(Full, $"msgid=7 {Numbers} tag=abcd v=3 late=-7 later=0.25")]
    [InlineData(ZerosCut, "msgid=7 big=9 level=0 pair={1,0} tag= v=0 late=0 later=0")]
    [InlineData(Version1, $"msgid=7 {Numbers} tag=ab v=3 late=0 later=0")]
    [InlineData(BytesAfterNul, $"msgid=7 {Numbers} tag=a v=3 late=0 later=0 tag_bytes=61006200")]
    [InlineData(
        SplitCharacter,
        "msgid=7 big=18446744073709551615 level=NaN pair={-1,2} v=3 late=0 later=0 tag_bytes=61c30000"
    )]
    [InlineData(Far, "msgid=70000 n=513")]
    [InlineData(SignedFar, "msgid=70000 n=513 frame_signature=0000000000000078f48eddbf5e")]
    [InlineData(NearInVersion1, "msgid=9 n=1")]
    [InlineData(NearWithNewExtension, "msgid=9 n=1")]
    public void Frame_gives_the_values_that_were_packed(string frame, string values)
    {
        Assert.Equal([$"{Sender} {values}"], Raw.Values(frame));
        Assert.EndsWith($"{Sender} {values}", Assert.Single(Tlog.Values(Time + frame)));
    }

    [Fact]
    public void Logged_time_counts_microseconds()
    {
        var row = Assert.Single(Tlog.Rows(Time + Near, "near"));

        Assert.Equal(DateTime.UnixEpoch.AddSeconds(1_700_000_000).AddMicroseconds(7), row["logged_at"]);
    }

    [Fact]
    public void Any_flipped_bit_costs_only_its_own_frame()
    {
        foreach (var frame in new[] { Full, Version1 }.Select(Convert.FromHexString))
        {
            for (var bit = 0; bit < 8 * frame.Length; bit++)
            {
                var damaged = frame.ToArray();
                damaged[bit / 8] ^= (byte)(1 << (bit % 8));

                var values = Raw.Values(Near + Convert.ToHexString(damaged) + NearInVersion1);

                Assert.Equal([$"{Sender} msgid=9 n=1", $"{Sender} msgid=9 n=1"], values);
            }
        }
    }

    [Fact]
    public void Lone_frames_are_found_in_noise()
    {
        var random = new Random(1);
        var noise = new byte[100];
        var log = "";
        for (var count = 0; count < 100; count++)
        {
            random.NextBytes(noise);
            log += Convert.ToHexString(noise) + (count % 2 == 0 ? Near : NearInVersion1);
        }

        Assert.Equal(Enumerable.Repeat($"{Sender} msgid=9 n=1", 100), Raw.Values(log));
    }

    [Fact]
    public void Message_that_the_dialect_lacks_is_kept_whole_unless_it_is_damaged()
    {
        var damaged = Far[..20] + "ff" + Far[22..];

        var kept = WithoutFar.Rows(Near + Far + Far + Near + damaged + Near, "unknown_messages");

        Assert.Equal([Far, Far], kept.Select(row => CopyRows.Show(row["_raw"])));
    }

    [Fact]
    public void Frame_of_another_definition_is_a_reject()
    {
        var changed = new Decoders(
            Dialect.Replace("\"late\"", "\"free\"").Replace("\"n\"", "\"m\""),
            MavlinkFraming.Raw
        );

        var decoded = changed.Decode(Full + Near + Full);

        Assert.Contains("checksum mismatch", Assert.Single(decoded.Rows.Rejects).Reason);
    }

    /// <summary>Decodes with the compiler, and requires the same of the interpreter.</summary>
    private sealed class Decoders
    {
        private readonly TablePlan _compiled;
        private readonly TablePlan _interpreted;

        public Decoders(string dialect, MavlinkFraming framing)
        {
            var imported = MavlinkImporter.Import(new SourceText("kit.xml", dialect), new ImportOptions(), framing);
            _compiled = imported.Plan();
            _interpreted = TablePlan.Create(
                LayoutLoader.Parse(imported.Text),
                new ReadOptions { ForcesInterpreter = true }
            );
        }

        public DecodedInput Decode(string hex)
        {
            var bytes = Convert.FromHexString(hex);
            var decoded = new DecodedInput(_compiled, bytes);
            decoded.RequireSameAs(new DecodedInput(_interpreted, bytes, batchBytes: 7), "The two decoders");
            return decoded;
        }

        public List<Dictionary<string, object?>> Rows(string hex, string table) =>
            [.. CopyRows.Read(_compiled.Tables.Single(found => found.Name == table), Decode(hex).Rows)];

        /// <summary>Each row as <c>name=value</c> pairs, without its keys and NULLs.</summary>
        public List<string> Values(string hex)
        {
            var batch = Decode(hex).Rows;
            var rows = _compiled.Tables.SelectMany(table => CopyRows.Read(table, batch));
            return [.. rows.Select(row => CopyRows.Show(row.Where(IsShown).ToDictionary()))];
        }

        private static bool IsShown(KeyValuePair<string, object?> cell) => cell.Key[0] != '_' && cell.Value is not null;
    }
}
