namespace Ingest.Tests.Cli;

public sealed class StrayArgumentTests : IAsyncDisposable
{
    private const string Layout = "meta: {id: own}\nseq: [{id: bytes, type: u1, repeat: eos, -factor: 2}]";

    private readonly CommandRunner _ingest = new();

    public StrayArgumentTests()
    {
        _ingest.Folder.Write("a.ksy", Layout);
        _ingest.Folder.Write("ingest.yaml", "layout: a.ksy\nwatch: in");
        _ingest.Folder.Write("in/log", "0102");
    }

    public ValueTask DisposeAsync() => _ingest.DisposeAsync();

    [Theory]
    [InlineData("run @ingest.yaml", "--config @ingest.yaml")]
    [InlineData("run @in --layout pcap", "--watch @in")]
    [InlineData("run @in/log --layout pcap", "ingest load @in/log")]
    [InlineData("run broker:9092", "--kafka HOST:PORT")]
    [InlineData("schema @a.ksy", "--layout @a.ksy")]
    [InlineData("schema pcap", "--layout pcap")]
    [InlineData("inspect @a.ksy @in/log", "--layout @a.ksy")]
    [InlineData("inspect @in/log @in/log --layout pcap", "one file at a time")]
    [InlineData("check @in/log @a.ksy", "--layout @a.ksy")]
    [InlineData("load @in/log @ingest.yaml", "--config @ingest.yaml")]
    [InlineData("check @a.ksy --layout @in/log", "swapped")]
    [InlineData("load @in/log postgres://me:hunter2@db --layout pcap", "--db")]
    [InlineData("status postgres://me:hunter2@db", "--db")]
    [InlineData("check https://me:hunter2@example.test/log --layout pcap", "URL")]
    [InlineData("schema --layout postgres://me:hunter2@db", "URL")]
    [InlineData("schema --layout @ingest.yaml", "--config @ingest.yaml")]
    [InlineData("run --config @a.ksy", "--layout @a.ksy")]
    [InlineData("run --param a=1 key=hunter2", "--param NAME=VALUE")]
    [InlineData("@ingest.yaml", "ingest run --config @ingest.yaml")]
    [InlineData("check @in/log --layout pcap --skip-junk=maybe", "true or false")]
    [InlineData("check @in/log --layout pcap --no-skip-junk", "--skip-junk=false")]
    public async Task Argument_out_of_place_is_told_where_it_belongs(string line, string remedy)
    {
        var result = (await RunAsync(line)).Expect(2);

        Assert.Contains(string.Join(' ', Expand(remedy)), result.Error);
        Assert.DoesNotContain("quotes", result.Error);
        Assert.DoesNotContain("hunter2", result.Error);
    }

    [Fact]
    public async Task Query_in_pieces_is_told_to_use_quotes() =>
        Assert.Contains("quotes around the query", (await RunAsync("sql select 1")).Expect(2).Error);

    [Theory]
    [InlineData("schema --layout @a.ksy", "Did you mean '-scale'?")]
    [InlineData("inspect @in/log --layout @a.ksy --format JSON --limit 1_000", "Did you mean '-scale'?")]
    [InlineData("schema --layout pcap --param key=1", "no parameter 'key'")]
    [InlineData("check @in/log --layout @a.ksy --skip-junk=no --skip-junk", "both on and off")]
    public async Task What_has_no_effect_is_a_warning_and_the_command_goes_on(string line, string warning) =>
        Assert.Contains(warning, (await RunAsync(line)).Expect(0).Error);

    [Theory]
    [InlineData("\a\0\0\0", "utmp")]
    [InlineData("", "utmp")]
    [InlineData("07 00 00 00", "utmp")]
    [InlineData(Layout, "own")]
    public async Task File_named_like_a_built_in_layout_counts_only_if_it_is_one(string content, string schema)
    {
        _ingest.Folder.Write("utmp", content);
        _ingest.Folder.Write("ingest.yaml", "layout: utmp");

        Assert.Contains($"\"{schema}\";", (await _ingest.RunProcessAsync("schema", "--layout", "utmp")).Expect(0).Out);
        Assert.Contains($"\"{schema}\";", (await RunAsync("schema --config @ingest.yaml")).Expect(0).Out);
    }

    private Task<CommandResult> RunAsync(string line) => _ingest.RunAsync([.. Expand(line)]);

    /// <summary>A word that starts with @ is a path in the test's folder.</summary>
    private IEnumerable<string> Expand(string line) =>
        line.Split(' ').Select(word => word.StartsWith('@') ? _ingest.Folder.PathOf(word[1..]) : word);
}
