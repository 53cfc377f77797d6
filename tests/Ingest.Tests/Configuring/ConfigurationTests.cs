using System.Text;
using Ingest.Catalog;
using Ingest.Settings.Groups;
using Ingest.Sources.Files;
using Ingest.Sources.Kafka;

namespace Ingest.Tests.Configuring;

public sealed class ConfigurationTests
{
    [Fact]
    public void Flags_override_variables_which_override_the_pipeline_and_then_the_top_of_the_file()
    {
        using var given = new GivenSettings
        {
            Flags = ["--workers", "1"],
            Variables = { ["INGEST_WORKERS"] = "2", ["INGEST_CONNECTIONS"] = "2" },
            Yaml = """
                workers: 4
                connections: 4
                max-depth: 4
                max-elements: 4
                pipelines:
                  one: {workers: 3, connections: 3, max-depth: 3}
                """,
        };

        Assert.Equal(
            [1, 2, 3, 4],
            [
                given.Get(PipelineSettings.Workers),
                given.Get(PipelineSettings.Connections),
                given.Get(LimitSettings.Depth),
                given.Get(LimitSettings.Elements),
            ]
        );
    }

    [Fact]
    public void Maps_merge_by_name_and_a_list_replaces_all_items_of_another()
    {
        using var given = new GivenSettings
        {
            Flags = ["--param", "a=x=1", "--topic", "one", "--topic=two"],
            Variables = { ["INGEST_PARAM_A"] = "lost", ["INGEST_PARAM_B_C"] = "2" },
            Yaml = "param: {b_c: lost, d: 007}\ntopic: [lost]",
        };

        Assert.Equal(
            new Dictionary<string, string>
            {
                ["a"] = "x=1",
                ["b_c"] = "2",
                ["d"] = "007",
            },
            given.Get(LayoutSettings.Param)
        );
        Assert.Equal(["one", "two"], given.Get(KafkaSettings.Topic));
    }

    [Fact]
    public void Variables_give_lists_switches_and_dotted_names()
    {
        using var given = new GivenSettings
        {
            Variables =
            {
                ["INGEST_TOPIC"] = "one, two",
                ["INGEST_SKIP_JUNK"] = "1\r",
                ["INGEST_KAFKA_OPTION_SASL_USERNAME"] = "me",
                ["INGEST_TYPE"] = "",
            },
        };

        Assert.Equal(["one", "two"], given.Get(KafkaSettings.Topic));
        Assert.True(given.Get(LayoutSettings.SkipJunk));
        Assert.Equal("me", given.Get(KafkaSettings.Option)["sasl.username"]);
        Assert.Null(given.Get(LayoutSettings.Type));
    }

    [Fact]
    public void Brokers_may_be_a_list_in_the_file()
    {
        using var given = new GivenSettings
        {
            Variables = { ["SECOND"] = "b" },
            Yaml = "kafka:\n  - a:9092\n  - ${SECOND}:9092",
        };

        Assert.Equal("a:9092,b:9092", given.Get(KafkaSettings.Brokers));
    }

    [Fact]
    public void Flag_turns_off_a_switch_that_the_file_turns_on()
    {
        using var given = new GivenSettings { Flags = ["--skip-junk=false"], Yaml = "skip-junk: yes" };

        Assert.False(given.Get(LayoutSettings.SkipJunk));
    }

    [Fact]
    public void Secrets_come_from_files_without_their_last_line_break()
    {
        using var secrets = new TempFolder();
        using var given = new GivenSettings
        {
            Flags = ["--param-file", $"key={secrets.Write("key", "00ff\r\n")}"],
            Variables =
            {
                ["INGEST_DB_FILE"] = secrets.Write("db", "postgres://db/logs\n"),
                ["INGEST_PARAM_IV_FILE"] = secrets.Write("iv", "01"),
            },
            Yaml = "status-token-file: token",
        };
        given.Folder.Write("token", "sesame\n");

        Assert.Equal(
            new Dictionary<string, string> { ["key"] = "00ff", ["iv"] = "01" },
            given.Get(LayoutSettings.Param)
        );
        Assert.Equal("postgres://db/logs", given.Get(DatabaseSettings.Db));
        Assert.Equal("sesame", given.Get(WebSettings.StatusToken));
    }

    [Theory]
    [InlineData("a${SET}b", "a1b")]
    [InlineData("${UNSET:-2}", "2")]
    [InlineData("$${SET} $SET", "${SET} $SET")]
    public void File_refers_to_variables(string written, string expected)
    {
        using var given = new GivenSettings { Variables = { ["SET"] = "1" }, Yaml = $"type: {written}" };

        Assert.Equal(expected, given.Get(LayoutSettings.Type));
    }

    [Fact]
    public void Paths_in_the_file_start_at_its_folder_and_built_in_names_stay()
    {
        using var given = new GivenSettings
        {
            Variables = { ["HOME"] = "/home/me" },
            Yaml = "pipelines:\n  own: {layout: a.ksy, watch: in}\n  built-in: {layout: pcap, watch: ~/in}",
        };

        Assert.Equal(
            [(given.Folder.PathOf("a.ksy"), given.Folder.PathOf("in")), ("pcap", "/home/me/in")],
            given
                .Read()
                .Pipelines.Select(pipeline => (pipeline.Get(LayoutSettings.Layout), pipeline.Get(FolderSettings.Watch)))
        );
    }

    [Fact]
    public void Pipeline_flag_picks_one_pipeline()
    {
        const string yaml = "pipelines: {sensors: {type: a}, trackers: {type: b}}";
        using var right = new GivenSettings { Flags = ["--pipeline", "trackers"], Yaml = yaml };
        using var wrong = new GivenSettings { Flags = ["--pipeline", "tracker"], Yaml = yaml };

        Assert.Equal("b", right.Get(LayoutSettings.Type));
        Assert.EndsWith("Did you mean 'trackers'?", Assert.Single(wrong.Mistakes()));
    }

    [Theory]
    [InlineData("utf-8", true)]
    [InlineData("utf-16", true)]
    [InlineData("utf-16BE", true)]
    [InlineData("latin1", false)]
    public void File_saved_on_Windows_reads_like_a_clean_one(string encodingName, bool hasMark)
    {
        var encoding = Encoding.GetEncoding(encodingName);
        using var given = new GivenSettings { Yaml = "" };
        given.Folder.Write(
            "ingest.yaml",
            [
                .. hasMark ? encoding.GetPreamble() : [],
                .. encoding.GetBytes("# Kühlung\r\ntype: frame\r\nworkers: 3\r\n"),
            ]
        );

        Assert.Equal(("frame", 3), (given.Get(LayoutSettings.Type), given.Get(PipelineSettings.Workers)));
        Assert.Empty(given.Warnings.ToString());
    }

    [Fact]
    public void Value_whose_code_page_is_a_guess_gets_a_warning()
    {
        using var given = new GivenSettings { Yaml = "" };
        given.Folder.Write("ingest.yaml", Encoding.Latin1.GetBytes("schema: kühlung"));

        Assert.Equal("kühlung", given.Get(TableSettings.Schema));
        Assert.Contains("ingest.yaml:1:9: the file is not UTF-8", given.Warnings.ToString());
    }

    [Fact]
    public void All_mistakes_are_reported_together_each_with_where_it_is_and_what_would_work()
    {
        using var given = new GivenSettings
        {
            Flags = ["--param", "key"],
            Variables = { ["INGEST_DECODER"] = "interpretor" },
            Yaml = """
                db: ${NOWHERE}
                pipelines:
                  sensors:
                    batch_size: 1MiB
                    max-depth: deep
                    listen: 80
                    type:
                """,
        };

        Assert.Equal(
            [
                "ingest: --param: write it as --param NAME=VALUE.",
                "ingest: INGEST_DECODER: 'interpretor' is not valid. Use compiler or interpreter. "
                    + "Did you mean 'interpreter'?",
                "ingest.yaml:1:5: error: the variable NOWHERE is not set. "
                    + "Set it, or give a default as ${NOWHERE:-value}.",
                "ingest.yaml:4:5: error: there is no setting 'batch_size'. Did you mean 'batch-size'?",
                "ingest.yaml:5:16: error: max-depth: 'deep' is not valid. Use a whole number from 1 to 100000.",
                "ingest.yaml:6:5: error: 'listen' applies to the whole worker. Move it to the top of the file.",
                "ingest.yaml:7:10: error: type: expected one value, and found nothing. "
                    + "Give one, or leave the setting out.",
            ],
            given.Mistakes()
        );
    }

    [Theory]
    [InlineData("db: \"postgres://me:hunter2@db/logs")]
    [InlineData("dbb: postgres://me:hunter2@db/logs")]
    [InlineData("db:postgres://me:hunter2@db/logs")]
    [InlineData("param: key=hunter2")]
    [InlineData("status-token: *hunter2")]
    [InlineData("status-token-file: hunter2")]
    [InlineData("db-file: postgres://me:hunter2@db/logs")]
    [InlineData("kafka: me:hunter2@broker:9092")]
    [InlineData("INGEST_STATUS_TOKEN=hunter2: x")]
    [InlineData("status-token: [hunter2]")]
    [InlineData("db: hunter2\ndb: hunter2")]
    public void Mistake_beside_a_secret_does_not_show_it(string yaml)
    {
        using var given = new GivenSettings { Yaml = yaml };

        Assert.DoesNotContain("hunter2", string.Concat(given.Mistakes()));
    }

    [Fact]
    public void Misspelt_variable_gets_a_warning_and_those_of_a_Kubernetes_service_do_not()
    {
        using var given = new GivenSettings
        {
            Variables =
            {
                ["INGEST_LAYUOT"] = "x",
                ["INGEST_PORT"] = "tcp://10.0.0.1:9464",
                ["INGEST_SERVICE_HOST"] = "10.0.0.1",
                ["INGEST_PORT_9464_TCP"] = "x",
            },
        };

        given.Read();

        Assert.Equal(
            "ingest: warning: INGEST_LAYUOT is not a setting, and is ignored. Did you mean INGEST_LAYOUT?\n",
            given.Warnings.ToString()
        );
    }

    [Fact]
    public void No_two_settings_share_a_name() => Assert.Distinct(SettingTable.All.SelectMany(setting => setting.Keys));
}
