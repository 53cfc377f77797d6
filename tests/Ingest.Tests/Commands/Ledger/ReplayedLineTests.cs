using Ingest.Tests.EndToEnd.Storage;

namespace Ingest.Tests.Commands.Ledger;

public sealed class ReplayedLineTests
{
    [Fact]
    public async Task Two_cut_lines_are_not_replayed_as_one_record()
    {
        await using var log = await ReadingLog.CreateAsync();
        var path = log.Ingest.Folder.Write(
            "a.txt",
            """
            00 10 5e 5f 01 00 00 00
            01 10 5e 5f
            02 10 5e 5f
            03 10 5e 5f 04 00 00 00

            """
        );
        (await log.LoadAsync(path, "--text", "hex-lines")).Expect(1);

        (await log.Ingest.RunAsync("replay", "--layout", log.Layout)).Expect(1);

        Assert.Equal("2|2|16|8|2", await log.CountsAsync());
    }
}
