using Ingest.Parsers.Diagnostics;

namespace Ingest.Parsers.Tests.Conversions.Times;

public sealed class TimeFormatCheckTests
{
    [Theory]
    [InlineData("date", "yyyymmdd", "yyyyMMdd")]
    [InlineData("date", "dd/mm/yyyy", "dd/MM/yyyy")]
    [InlineData("date", "mm/yy", "MM/yy")]
    [InlineData("date", "DD-MON-YYYY", "dd-MMM-yyyy")]
    [InlineData("time", "HH:MM:SS", "HH:mm:ss")]
    [InlineData("time", "HH:MM", "HH:mm")]
    [InlineData("time", "HH:mm:SS", "HH:mm:ss")]
    [InlineData("timestamp", "yyyy-mm-dd HH:MM:ss", "yyyy-MM-dd HH:mm:ss")]
    [InlineData("timestamp", "yymmddhhmmss", "yyMMddHHmmss")]
    [InlineData("timestamp", "YYYY-MM-DD HH24:MI:SS", "yyyy-MM-dd HH:mm:ss")]
    [InlineData("timestamp", "%Y-%m-%dT%H:%M:%S.%f", "yyyy-MM-ddTHH:mm:ss.F")]
    public void Format_in_another_spelling_is_refused_with_ours(string target, string format, string meant) =>
        Assert.EndsWith($"Did you mean '{meant}'?", Refusal(target, format));

    [Theory]
    [InlineData("date", "yyyy-dd", "a day but no month")]
    [InlineData("date", "yyyyddd", "a weekday but no day")]
    [InlineData("timestamp", "yyyy HH:mm", "an hour but no day")]
    [InlineData("timestamp", "yyyy-MM-dd HH:ss", "a second but no minute")]
    public void Format_with_a_gap_is_refused(string target, string format, string gap) =>
        Assert.Contains(gap, Refusal(target, format));

    [Theory]
    [InlineData("date", "MM/yy")]
    [InlineData("date", "yyyyDDD")]
    [InlineData("time", "dd HH:mm")]
    [InlineData("timestamp", "ssmmHHddMMyy")]
    [InlineData("timestamp", "yyyyddMMHH")]
    [InlineData("timestamp", "ddMMHHmmyyyy")]
    [InlineData("timestamp", "ddd MMM d HH:mm:ss yyyy")]
    [InlineData("timestamp", "yyyyMMddHHmmssSSS")]
    public void Unusual_format_that_makes_sense_is_taken(string target, string format) =>
        Assert.NotEmpty(Loaded.PlanOf(LayoutOf(target, format)).Tables);

    [Fact]
    public void Time_keys_take_their_values_in_words() =>
        Assert.Equal(
            new Loaded("seq: [{id: a, type: u1, -as: timestamp, -unit: ms, -epoch: gps}]", "07").Rows("log"),
            new Loaded("seq: [{id: a, type: u1, -as: Timestamp, -unit: milliseconds, -epoch: GPS}]", "07").Rows("log")
        );

    private static string LayoutOf(string target, string format) =>
        $"seq: [{{id: a, type: strz, -as: {target}, -format: '{format}'}}]";

    private static string Refusal(string target, string format) =>
        Assert.Throws<DiagnosticException>(() => Loaded.PlanOf(LayoutOf(target, format))).Message;
}
