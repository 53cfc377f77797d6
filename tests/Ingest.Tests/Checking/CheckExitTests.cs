namespace Ingest.Tests.Checking;

/// <summary><c>check</c> exits as <c>load</c> does.</summary>
public sealed class CheckExitTests
{
    private const string Counted = """
        seq:
          - {id: total, type: u1}
          - {id: items, type: item, repeat: expr, repeat-expr: total}
        """;

    private const string WithFooter = $"{Counted}\n  - {{id: end, contents: [0xee]}}";
    private const string ToEnd = "seq: [{id: items, type: item, repeat: eos}]";

    /// <summary>A ZIP archive that holds an empty file.</summary>
    private const string Zip =
        "504b0304140000000000000021000000000000000000000000000100000061504b0102140314000000000000002100000000"
        + "00000000000000000001000000000000000000000080010000000061504b050600000000010001002f0000001f0000000000";

    [Theory]
    [InlineData(Counted, "02 aa01 aa02", "", 0)]
    [InlineData(Counted, "05 aa01 aa02", "", 1)]
    [InlineData(Counted, "05", "", 1)]
    [InlineData(Counted, "", "", 0)]
    [InlineData(WithFooter, "01 aa01 ee", "", 0)]
    [InlineData(WithFooter, "01 aa01", "", 1)]
    [InlineData(WithFooter, "01 aa01 ef", "", 1)]
    [InlineData(ToEnd, "aa01 aa02 aa", "", 1)]
    [InlineData(ToEnd, "aa01 1234 aa02 aa03", "", 1)]
    [InlineData(ToEnd, "aa01 1234 aa02 aa03", "--skip-junk", 0)]
    [InlineData(ToEnd, "aa01 aa00 0000 0000", "", 1)]
    [InlineData(ToEnd, "aa01 aa00 0000 0000", "--preallocated", 0)]
    [InlineData(ToEnd, "0000 0000", "--preallocated", 0)]
    [InlineData(ToEnd, "1f8b 0800 0000", "", 1)]
    [InlineData("seq: [{id: bytes, type: u1, repeat: eos}]", Zip, "", 1)]
    [InlineData("seq: [{id: bytes, type: u1, repeat: eos}]", Zip, "--any-content", 0)]
    public async Task Both_commands_give_the_same_code(string records, string hex, string flag, int code)
    {
        await using var database = await TestDatabase.CreateAsync();
        await using var ingest = new CommandRunner(database.Url);
        var types = "types: {item: {seq: [{id: sync, contents: [0xaa]}, {id: value, type: u1}]}}";
        var layout = ingest.Folder.Write("log.ksy", $"meta: {{id: log}}\n{records}\n{types}");
        var log = ingest.Folder.Write("log", Convert.FromHexString(hex.Replace(" ", "")));
        string[] arguments = [log, "--layout", layout, .. flag.Split(' ', StringSplitOptions.RemoveEmptyEntries)];

        (await ingest.RunAsync(["check", .. arguments])).Expect(code);
        (await ingest.RunAsync(["load", .. arguments])).Expect(code);
    }
}
