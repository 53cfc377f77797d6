using Ingest.Settings;
using Ingest.Settings.Groups;

namespace Ingest.Tests.Settings;

public sealed class ValueKindTests
{
    private static readonly ValueKind Size = ValueKind.Size(1, 1L << 40);
    private static readonly ValueKind Duration = ValueKind.Duration(TimeSpan.Zero, TimeSpan.FromDays(30));

    [Theory]
    [InlineData("512", 512)]
    [InlineData("1_000B", 1000)]
    [InlineData("64k", 65_536)]
    [InlineData(" 4 MB", 4_194_304)]
    [InlineData("1.5GiB", 1_610_612_736)]
    public void Sizes_take_the_usual_units(string text, long bytes) => Assert.Equal(bytes, Size.Parse(text));

    [Theory]
    [InlineData("0", 0)]
    [InlineData("30", 30)]
    [InlineData("250ms", 0.25)]
    [InlineData("1.5m", 90)]
    [InlineData("2 h", 7200)]
    [InlineData("7d", 604_800)]
    public void Times_take_the_usual_units(string text, double seconds) =>
        Assert.Equal(TimeSpan.FromSeconds(seconds), Duration.Parse(text));

    [Theory]
    [InlineData("-1")]
    [InlineData("1,5M")]
    [InlineData("4 parsecs")]
    [InlineData("m")]
    [InlineData("99999999999999999999999999999999999m")]
    public void Amount_that_makes_no_sense_is_refused(string text)
    {
        Assert.Throws<FormatException>(() => Size.Parse(text));
        Assert.Throws<FormatException>(() => Duration.Parse(text));
    }

    [Theory]
    [InlineData("localhost:80", "127.0.0.1:80")]
    [InlineData("8080", "127.0.0.1:8080")]
    [InlineData(":8080", "0.0.0.0:8080")]
    [InlineData("[::1]:8080", "[::1]:8080")]
    [InlineData("off", "off")]
    public void Listen_address_has_short_forms(string text, string expected) =>
        Assert.Equal(expected, ListenAddress.Parse(text).ToString());

    [Theory]
    [InlineData("0.0.0.0")]
    [InlineData("::1")]
    [InlineData("1:80")]
    [InlineData("localhost:65536")]
    [InlineData("http://localhost:80")]
    public void Unclear_listen_address_is_refused(string text) =>
        Assert.Throws<FormatException>(() => ListenAddress.Parse(text));
}
