using Ingest.Basics;
using Ingest.Catalog;
using Ingest.Commands.Run;
using Ingest.Sources;
using Ingest.Sources.Files;
using Ingest.Sources.Kafka;
using Ingest.Tests.Configuring;

namespace Ingest.Tests.Catalog;

public sealed class SourceListTests
{
    [Theory]
    [InlineData("--watch in", typeof(FolderKind))]
    [InlineData("--watch in --topic frames", typeof(FolderKind))]
    [InlineData("--kafka broker:9092", typeof(KafkaKind))]
    [InlineData("--topic frames", typeof(KafkaKind))]
    public void Settings_choose_the_kind_of_source(string flags, Type kind)
    {
        using var given = new GivenSettings { Flags = flags.Split(' ') };

        Assert.IsType(kind, SourceList.Choose(given.Read().Chosen));
    }

    [Theory]
    [InlineData("", "Say what to load: --watch DIR, or --kafka HOST:PORT with --topic TOPIC, or --config FILE.")]
    [InlineData("pipelines: {a: {}}", "with 'watch: DIR', or with 'kafka: HOST:PORT' and 'topic: TOPIC'.")]
    [InlineData("{watch: in, kafka: 'broker:9092'}", "kafka: a pipeline has one source, and watch is given too.")]
    public void Missing_or_doubled_source_is_a_mistake_that_names_the_settings(string yaml, string expected)
    {
        using var given = new GivenSettings { Yaml = yaml };
        var settings = given.Read().Chosen;

        var failure = Failure.Of(Assert.ThrowsAny<Exception>(() => SourceList.Choose(settings)));

        Assert.Equal(ExitCode.Usage, failure.Code);
        Assert.Contains(expected, failure.Message);
    }

    [Fact]
    public void Every_kind_of_source_in_the_program_is_listed_and_run_takes_its_settings()
    {
        var declared = typeof(SourceKind).Assembly.GetTypes().Where(type => type.IsSubclassOf(typeof(SourceKind)));
        var settings = SourceList.Kinds.SelectMany(kind => kind.AllGroups).SelectMany(group => group);

        Assert.Empty(declared.Except(SourceList.Kinds.Select(kind => kind.GetType())));
        Assert.Empty(settings.Except(RunCommand.Create().Flags.Settings));
    }
}
