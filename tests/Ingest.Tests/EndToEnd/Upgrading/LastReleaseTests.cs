using Ingest.TestSupport.Workloads;

namespace Ingest.Tests.EndToEnd.Upgrading;

/// <summary>What the last release stored opens and carries on.</summary>
public sealed class LastReleaseTests
{
    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public async Task Database_of_the_last_release_carries_on(bool isEmbedded)
    {
        await using var scene = await UpgradeScene.CreateAsync(isEmbedded);
        IUpgradeStory[] stories =
        [
            new ManyFilesStory(scene),
            new HalfLoadedStory(scene),
            new PartitionsStory(scene),
            new OtherLayoutsStory(scene),
            new RejectsStory(scene),
            new NewStateStory(scene),
        ];
        foreach (var story in stories)
        {
            await story.BeforeAsync();
        }

        const string Ledger = """
            select (id, schema_name, name, state, duplicate_of, records_loaded, bytes_loaded, bytes_rejected)::text
            from ingest.sources
            union all select (id, source_id, start_offset, byte_count, kind, reason, data)::text from ingest.rejects
            order by 1
            """;
        var ledger = await scene.RowsAsync(Ledger);

        Assert.Contains("readings", (await scene.UpgradeAsync()).Out);

        // An empty load migrates the ledger, and adds nothing to it.
        await scene.NewAsync(0, "load", scene.Write("empty", ""), "--layout", Workload.Fixed.LayoutPath);
        Assert.Equal(ledger, await scene.RowsAsync(Ledger));
        foreach (var story in stories)
        {
            await story.AfterAsync();
        }
    }
}

/// <summary>Something that a user began with the last release, and goes on with today.</summary>
internal interface IUpgradeStory
{
    Task BeforeAsync();

    Task AfterAsync();
}
