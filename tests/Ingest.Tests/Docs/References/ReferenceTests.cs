using System.Text.Json;
using System.Text.RegularExpressions;
using Ingest.Cli;
using Ingest.Settings;
using Ingest.Settings.Groups;
using Ingest.Tests.Configuring;
using Json.Schema;
using YamlDotNet.Serialization;

namespace Ingest.Tests.Docs.References;

public sealed class ReferenceTests
{
    private const string Marker = "<!-- scripts/update-references writes what follows. -->\n\n";

    private static readonly JsonSchema Schema = JsonSchema.FromText(SettingsSchema.Write());

    [Theory]
    [InlineData("docs/reference/commands.md")]
    [InlineData("docs/reference/settings.md")]
    [InlineData("docs/reference/metrics.md")]
    [InlineData("docs/ingest.schema.json")]
    public void Reference_is_up_to_date(string page)
    {
        var path = Repository.PathOf(page);
        var introduction = File.ReadAllText(path).Split(Marker.TrimEnd())[0] + Marker;
        var expected = Path.GetFileNameWithoutExtension(page) switch
        {
            "commands" => introduction + ReferencePages.Commands(),
            "settings" => introduction + ReferencePages.Settings(),
            "metrics" => introduction + ReferencePages.Metrics(),
            _ => SettingsSchema.Write(),
        };
        if (Environment.GetEnvironmentVariable("UPDATE_REFERENCES") is not null)
        {
            File.WriteAllText(path, expected);
        }

        Assert.True(
            expected == File.ReadAllText(path),
            $"{page} does not match the code. Run scripts/update-references."
        );
    }

    [Fact]
    public void Every_command_has_examples_that_it_accepts()
    {
        Assert.All(CommandList.Create(), command =>
        {
            Assert.NotEmpty(command.Examples);
            Assert.All(command.Examples, example =>
            {
                var words = Regex
                    .Matches(example, """(?:"[^"]*"|'[^']*'|\S)+""")
                    .Select(word => word.Value.Trim('"', '\''));
                string[] arguments =
                [
                    .. words
                        .SkipWhile(word => word != "ingest")
                        .Skip(1)
                        .TakeWhile(word => word is not (">" or "|" or "<" or "&&")),
                ];
                var named = CommandList.Create().Single(known => known.Name == arguments[0]);
                var mistakes = new List<Exception>();
                named.Flags.Read(Dispatcher.Parse(named, arguments[1..]), new SettingLayer(mistakes));
                Assert.Empty(mistakes);
            });
        });
    }

    [Fact]
    public void Settings_file_of_the_manual_is_read_and_fits_the_schema()
    {
        var example = Regex
            .Match(
                File.ReadAllText(Repository.PathOf("docs/reference/settings.md")),
                "```yaml\n(.*?)```",
                RegexOptions.Singleline
            )
            .Groups[1]
            .Value;
        using var given = new GivenSettings { Yaml = example, Variables = { ["DATABASE_URL"] = "postgres://db/logs" } };
        given.Folder.Write("secrets/tracker-key", "00ff\n");

        var pipelines = given.Read().Pipelines;

        Assert.Equal(["sensors", "trackers"], pipelines.Select(pipeline => pipeline.Pipeline));
        Assert.Equal("00ff", pipelines[1].Get(LayoutSettings.Param)["key"]);
        Assert.True(Fits(example));
    }

    [Theory]
    [InlineData("layuot: x")]
    [InlineData("decoder: fastest")]
    [InlineData("workers: many")]
    [InlineData("watch: [a, b]")]
    [InlineData("pipelines: {a: {db: x}}")]
    [InlineData("pipelines: [{layout: x}]")]
    [InlineData("pipelines: {'a b': {layout: x}}")]
    public void Schema_refuses_what_the_command_refuses(string yaml)
    {
        using var given = new GivenSettings { Yaml = yaml };

        Assert.Single(given.Mistakes());
        Assert.False(Fits(yaml));
    }

    private static bool Fits(string yaml)
    {
        var document = new DeserializerBuilder()
            .WithAttemptingUnquotedStringTypeDeserialization()
            .Build()
            .Deserialize<object>(yaml);
        return Schema.Evaluate(JsonSerializer.SerializeToElement(document)).IsValid;
    }
}
