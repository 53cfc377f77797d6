using Ingest.Settings;
using Ingest.Sinks.Schema;
using Ingest.Sources.Files.Requests;
using Ingest.Telemetry;

namespace Ingest.Tests.Settings;

public sealed class WrittenValueTests
{
    private static readonly ValueKind Duration = ValueKind.Duration(TimeSpan.Zero, TimeSpan.FromDays(1000));
    private static readonly ValueKind Size = ValueKind.Size(1, 1L << 40);
    private static readonly ValueKind Number = ValueKind.Number(0, int.MaxValue);

    [Theory]
    [InlineData("90 days", 90 * 86_400)]
    [InlineData("1h30m", 5400)]
    [InlineData("1 Hour and 30 mins", 5400)]
    [InlineData("1 day, 2 hours", 93_600)]
    [InlineData("1 day 02:00:30", 93_630)]
    [InlineData("PT1H30M", 5400)]
    [InlineData("P1M", 31 * 86_400)]
    [InlineData("1 year", 366 * 86_400)]
    [InlineData("1m500ms", 60.5)]
    [InlineData("2\u00A0weeks", 14 * 86_400)]
    public void Length_of_time_is_read_in_words_and_in_parts(string text, double seconds) =>
        Assert.Equal(TimeSpan.FromSeconds(seconds), Duration.Parse(text));

    [Theory]
    [InlineData("1:30")]
    [InlineData("1h30")]
    [InlineData("1,5h")]
    [InlineData("1,500 s")]
    [InlineData("P")]
    [InlineData("29000y 29000y")]
    public void Unclear_length_of_time_is_refused_with_examples(string text) =>
        Assert.Contains("1h30m", Assert.Throws<FormatException>(() => Duration.Parse(text)).Message);

    [Theory]
    [InlineData("1.5 GB", 1_610_612_736)]
    [InlineData("2 megabytes", 2_097_152)]
    [InlineData("65,536", 65_536)]
    [InlineData("512 bytes", 512)]
    public void Size_is_read_in_words(string text, long bytes) => Assert.Equal(bytes, Size.Parse(text));

    [Theory]
    [InlineData("10_000")]
    [InlineData("10,000")]
    [InlineData("10 000")]
    [InlineData("10k")]
    [InlineData("1e4")]
    public void Count_is_read_with_its_thousands_set_apart(string text) => Assert.Equal(10_000, Number.Parse(text));

    [Theory]
    [InlineData("10.000")]
    [InlineData("1,5")]
    [InlineData("1.2345k")]
    public void Unclear_count_is_refused(string text) => Assert.Throws<FormatException>(() => Number.Parse(text));

    [Theory]
    [InlineData("0.1", 0.1)]
    [InlineData("10%", 0.1)]
    [InlineData("2.5 %", 0.025)]
    [InlineData("1", 1)]
    public void Share_is_a_fraction_or_a_percentage(string text, double share) =>
        Assert.Equal(share, ValueKind.Share.Parse(text));

    [Theory]
    [InlineData("10")]
    [InlineData("101%")]
    [InlineData("-0.1")]
    public void Share_above_one_is_not_taken_for_a_percentage(string text) =>
        Assert.Throws<FormatException>(() => ValueKind.Share.Parse(text));

    [Fact]
    public void Choice_is_read_in_any_case_and_by_its_other_names()
    {
        Assert.Equal(LogThreshold.Warning, ValueKind.Choice<LogThreshold>().Parse("WARN"));
        Assert.Equal(PartitionInterval.Day, ValueKind.Choice<PartitionInterval>().Parse("daily"));
        Assert.Equal(DedupeRule.NameAndContent, ValueKind.Choice<DedupeRule>().Parse("Name_And_Content"));
    }

    [Theory]
    [InlineData("2026-01-31 12:00:00+00")]
    [InlineData("2026-01-31 17:30:00.000000000+05:30")]
    [InlineData("2026-01-31 04:00:00-08")]
    [InlineData("2026-01-31T13:00+0100")]
    [InlineData("2026-01-31t12:00:00z")]
    [InlineData("2026-01-31 12:00:00 UTC")]
    [InlineData("2026-1-31 12:00")]
    public void Time_is_read_as_it_is_printed(string text) =>
        Assert.Equal(new DateTimeOffset(2026, 1, 31, 12, 0, 0, TimeSpan.Zero), Moments.Parse(text));

    [Theory]
    [InlineData("01/02/2026")]
    [InlineData("2026-02-30")]
    [InlineData("2026-01-31 12:00 CST")]
    public void Unclear_time_is_no_time(string text) => Assert.Null(Moments.Parse(text));
}
