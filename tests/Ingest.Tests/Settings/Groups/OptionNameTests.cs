using System.IO.Compression;

namespace Ingest.Tests.Settings.Groups;

/// <summary>The parser knows no flags. Where it advises changing an option, the command's own flag must show.</summary>
public sealed class OptionNameTests : IAsyncDisposable
{
    private const string Records = "meta: {id: log, endian: le}\nseq: [{id: items, type: item, repeat: eos}]\n";

    private readonly CommandRunner _ingest = new();

    public static TheoryData<string> Decoders => ["compiler", "interpreter"];

    public ValueTask DisposeAsync() => _ingest.DisposeAsync();

    [Theory]
    [MemberData(nameof(Decoders))]
    public Task Record_that_is_too_large_names_max_record_size(string decoder)
    {
        const string Types = "types: {item: {seq: [{id: length, type: u1}, {id: body, size: length}]}}";
        return AssertRaisingHelpsAsync(Records + Types, [1, 7, 200, .. new byte[200]], "--max-record-size", decoder);
    }

    [Theory]
    [MemberData(nameof(Decoders))]
    public Task Record_that_unpacks_to_too_much_names_max_inflated_size(string decoder)
    {
        const string Types = "types: {item: {seq: [{id: length, type: u1}, {id: body, size: length, process: zlib}]}}";
        using var packed = new MemoryStream();
        using (var zlib = new ZLibStream(packed, CompressionLevel.Optimal, leaveOpen: true))
        {
            zlib.Write(new byte[200]);
        }

        byte[] log = [(byte)packed.Length, .. packed.ToArray()];
        return AssertRaisingHelpsAsync(Records + Types, log, "--max-inflated-size", decoder);
    }

    [Theory]
    [MemberData(nameof(Decoders))]
    public Task Record_that_nests_too_deeply_names_max_depth(string decoder)
    {
        const string Types = "types: {item: {seq: [{id: more, type: u1}, {id: next, type: item, if: more == 1}]}}";
        byte[] log = [0, .. Enumerable.Repeat((byte)1, 30), 0];
        return AssertRaisingHelpsAsync(Records + Types, log, "--max-depth", decoder);
    }

    [Theory]
    [MemberData(nameof(Decoders))]
    public Task Record_with_too_many_items_names_max_elements(string decoder)
    {
        const string Types = """
            types:
              item: {seq: [{id: count, type: u1}, {id: values, type: u1, repeat: expr, repeat-expr: count}]}
            """;
        return AssertRaisingHelpsAsync(Records + Types, [1, 7, 200, .. new byte[200]], "--max-elements", decoder);
    }

    [Fact]
    public async Task Long_junk_at_the_start_names_max_leading_junk()
    {
        const string Types = "types: {item: {seq: [{id: sync, contents: [0xaa, 0x55]}, {id: value, type: u1}]}}";
        byte[] log = [.. Enumerable.Repeat((byte)1, 500), 0xaa, 0x55, 7];

        var strict = await CheckAsync(Records + Types, log, "--max-leading-junk", "16");
        var raised = await CheckAsync(Records + Types, log, "--max-leading-junk", "1000");

        Assert.Contains("raise --max-leading-junk", strict.Expect(1).Out + strict.Error);
        Assert.Contains("1 record", raised.Out + raised.Error);
    }

    [Fact]
    public async Task Missing_parameter_names_param()
    {
        const string Layout = """
            meta: {id: log}
            params: [{id: width, type: u1}]
            seq: [{id: items, size: width, repeat: eos}]
            """;

        Assert.Contains("--param width=VALUE", (await CheckAsync(Layout, [1, 2])).Expect(2).Error);
        (await CheckAsync(Layout, [1, 2], "--param", "width=2")).Expect(0);
    }

    [Fact]
    public async Task Records_that_need_their_header_name_type()
    {
        const string Layout = """
            meta: {id: log}
            seq: [{id: width, type: u1}, {id: items, type: item, repeat: eos}]
            types: {item: {seq: [{id: body, size: _root.width}]}}
            """;

        Assert.Contains("Leave --type out", (await CheckAsync(Layout, [1, 2], "--type", "item")).Expect(2).Error);
        (await CheckAsync(Layout, [1, 2])).Expect(0);
    }

    /// <summary>The log passes a limit of 16, and stays within one of 1,000.</summary>
    private async Task AssertRaisingHelpsAsync(string layout, byte[] log, string flag, string decoder)
    {
        var strict = await CheckAsync(layout, log, "--decoder", decoder, flag, "16");
        var raised = await CheckAsync(layout, log, "--decoder", decoder, flag, "1000");

        Assert.Contains($"raise {flag} ", strict.Expect(1).Out + strict.Error);
        raised.Expect(0);
    }

    private Task<CommandResult> CheckAsync(string layout, byte[] log, params string[] flags)
    {
        var layoutPath = _ingest.Folder.Write("log.ksy", layout);
        var logPath = _ingest.Folder.Write("log", log);
        return _ingest.RunAsync(["check", logPath, "--layout", layoutPath, .. flags]);
    }
}
