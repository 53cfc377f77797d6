using System.Text.Json;
using Ingest.Telemetry;
using Ingest.Worker;
using Microsoft.Extensions.Time.Testing;

namespace Ingest.Tests.Telemetry;

public sealed class LineLoggerTests : IDisposable
{
    private readonly StringWriter _output = new();
    private readonly FakeTimeProvider _time = new(new DateTimeOffset(2026, 3, 4, 5, 6, 7, TimeSpan.Zero));

    private string[] Lines => _output.ToString().Split('\n', StringSplitOptions.RemoveEmptyEntries);

    [Fact]
    public void Text_in_an_event_cannot_pass_for_another_event_or_drive_the_terminal()
    {
        CreateLog().PipelineStarted("a\n2026-03-04 05:06:07 error\e[2J", "s");

        Assert.Equal(
            ["2026-03-04 05:06:07 info  trucks: Loading a", @"    2026-03-04 05:06:07 error\x1b[2J into the schema s."],
            Lines
        );
    }

    [Fact]
    public void Json_has_the_event_and_its_typed_fields()
    {
        CreateLog(LogFormat.Json).Stopped(12, 3);

        Assert.Equal(
            """{"time":"2026-03-04T05:06:07Z","level":"info","pipeline":"trucks","event":"Stopped","""
                + """
"message":"Stopped. Records loaded: 12; rejects: 3.","fields":{"records":12,"rejects":3}}
""",
            Assert.Single(Lines)
        );
    }

    [Fact]
    public void Json_survives_a_name_that_is_not_Unicode()
    {
        CreateLog(LogFormat.Json).PipelineStarted("a\ud800\n", "s");

        Assert.Equal(
            "a\ufffd\n",
            JsonDocument.Parse(Assert.Single(Lines)).RootElement.GetProperty("fields").GetProperty("source").GetString()
        );
    }

    [Fact]
    public void Flood_of_one_event_is_cut_and_counted_while_others_pass()
    {
        var log = CreateLog();
        foreach (var file in Enumerable.Range(0, 1000).Select(number => $"{number}"))
        {
            log.PipelineStarted(file, "s");
        }

        log.StopOverdue();
        _time.Advance(TimeSpan.FromSeconds(1));
        log.PipelineStarted("last", "s");

        Assert.Equal(LogLimiter.Burst + 2, Lines.Length);
        Assert.EndsWith(
            $"Loading last into the schema s. ({1000 - LogLimiter.Burst} more like this were left out.)",
            Lines[^1]
        );
    }

    [Fact]
    public void Same_words_are_repeated_once_a_minute()
    {
        var log = CreateLog();
        for (var second = 0; second <= 120; second++)
        {
            log.ChoreFailed("No.");
            _time.Advance(TimeSpan.FromSeconds(1));
        }

        Assert.Equal(["05:06:07", "05:07:07", "05:08:07"], Lines.Select(line => line.Split(' ')[1]));
    }

    [Fact]
    public void Events_below_the_level_are_left_out()
    {
        var log = CreateLog(threshold: LogThreshold.Warning);

        log.Stopped(0, 0);
        log.StopOverdue();

        Assert.Contains(" warn ", Assert.Single(Lines));
    }

    public void Dispose() => _output.Dispose();

    private LineLogger CreateLog(LogFormat format = LogFormat.Text, LogThreshold threshold = LogThreshold.Info) =>
        new(_output, "trucks", threshold, format, _time);
}
