using Ingest.Settings.Groups;
using Ingest.Sources.Files;
using Ingest.Sources.Kafka;

namespace Ingest.Tests.Configuring;

public sealed class IdleSettingTests
{
    [Theory]
    [InlineData("--watch in --group loaders", "--group has no effect: the pipeline watches a folder")]
    [InlineData("--watch in --topic frames", "--topic has no effect")]
    [InlineData("--topic frames --after delete", "--after has no effect: the pipeline reads Kafka")]
    [InlineData("--topic frames --text hex", "--text has no effect")]
    [InlineData("--watch in --text hex --preallocated", "--preallocated has no effect")]
    [InlineData("--listen NO --status-token sesame", "--status-token has no effect")]
    [InlineData("--db postgres://db/logs --data-dir data", "--data-dir has no effect")]
    [InlineData("--import-path nowhere", "no folder 'nowhere'")]
    [InlineData("--schema cafe\u0301", "write 'caf\u00E9'")]
    public void Flag_without_effect_gets_one_warning(string flags, string words)
    {
        using var given = new GivenSettings { Flags = flags.Split(' ') };

        Assert.Contains(words, Assert.Single(WarningsOf(given)));
    }

    [Theory]
    [InlineData]
    [InlineData("--pipeline", "files")]
    public void Shared_value_that_one_pipeline_uses_is_not_idle(params string[] flags)
    {
        using var given = new GivenSettings
        {
            Flags = flags,
            Yaml = "group: all\npipelines:\n  files: {watch: in, start: latest}\n  frames: {topic: frames}",
        };

        var warnings = WarningsOf(given);

        Assert.Contains("ingest.yaml:3:29: start has no effect", Assert.Single(warnings));
    }

    [Fact]
    public void Unknown_variable_gets_a_warning_unless_the_file_refers_to_it()
    {
        using var given = new GivenSettings
        {
            Variables =
            {
                ["INGEST_DATABASE_URL"] = "hunter2",
                ["INGEST_FOLDER"] = "in",
                ["ingest_db"] = "hunter2",
            },
            Yaml = "watch: ${INGEST_FOLDER}",
        };

        var warnings = WarningsOf(given);

        Assert.Equal(2, warnings.Length);
        Assert.Contains(warnings, line => line.Contains("INGEST_DATABASE_URL is not a setting"));
        Assert.Contains(warnings, line => line.Contains("ingest_db") && line.EndsWith("Did you mean INGEST_DB?"));
        Assert.DoesNotContain("hunter2", given.Warnings.ToString());
    }

    [Theory]
    [InlineData("--skip-junk=yes", true)]
    [InlineData("--skip-junk=OFF", false)]
    [InlineData("--skip-junk=0", false)]
    [InlineData("--skip-junk no", false)]
    public void Switch_takes_the_words_of_its_variable(string flags, bool isOn)
    {
        using var given = new GivenSettings { Flags = flags.Split(' '), Yaml = $"skip-junk: {!isOn}" };

        Assert.Equal(isOn, given.Get(LayoutSettings.SkipJunk));
    }

    [Fact]
    public void List_flag_takes_commas_where_no_item_can_have_one()
    {
        using var given = new GivenSettings { Flags = ["--topic", "one,two", "--topic", "^a{1,2}"] };

        Assert.Equal(["one", "two", "^a{1,2}"], given.Get(KafkaSettings.Topic));
    }

    [Fact]
    public void Path_finds_the_home_folder_and_a_name_with_its_accents_apart()
    {
        using var home = new TempFolder();
        var layout = home.Write("releve\u0301s/a.ksy", "");
        using var given = new GivenSettings
        {
            Flags = ["--layout=~/relev\u00E9s/a.ksy"],
            Variables = { ["HOME"] = home.Path, ["INGEST_WATCH"] = "~" },
        };

        Assert.Equal(layout, given.Get(LayoutSettings.Layout));
        Assert.Equal(home.Path, given.Get(FolderSettings.Watch));
    }

    private static string[] WarningsOf(GivenSettings given)
    {
        given.Read();
        return given.Warnings.ToString().Split('\n', StringSplitOptions.RemoveEmptyEntries);
    }
}
