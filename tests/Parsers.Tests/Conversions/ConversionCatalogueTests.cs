using Ingest.Formats.Layouts;
using Ingest.Parsers.Diagnostics;
using Ingest.Parsers.Planning;
using Ingest.Sinks.Rows;

namespace Ingest.Parsers.Tests.Conversions;

public sealed class ConversionCatalogueTests
{
    [Theory]
    [InlineData("type: u4, -as: timstamp", "Did you mean 'timestamp'")]
    [InlineData("type: f4, -as: uuid", "takes bytes or text, but this is a float")]
    [InlineData("size: 8, -as: uuid", "takes 16 bytes, but this field has 8")]
    [InlineData("type: u2, -as: inet", "takes 4 or 16 bytes")]
    [InlineData("type: u4, -unit: ms", "-unit needs -as: timestamp")]
    [InlineData("size: 3, -scale: 0.1", "such as unsigned")]
    [InlineData("type: u4, -sign: leading", "-sign needs -as: zoned-decimal")]
    [InlineData("size: 4, -as: zoned-decimal, -sign: left", "leading-separate")]
    [InlineData("size: 4, -as: packed-decimal, -sign: leading", "'-sign: none'")]
    [InlineData("type: u4, -scale: '0,1'", "such as 0.01")]
    [InlineData("type: u4, -scale: 1/3", "no exact decimal form")]
    [InlineData("type: f4, -labels: {0: Off}", "-labels takes an integer")]
    [InlineData("type: u1, -scale: 2, -labels: {0: Off}", "put it on a value instance")]
    [InlineData("type: u2, -as: float32", "'type: b32'")]
    [InlineData("type: u4, -as: float16", "'type: u2' or 'size: 2'")]
    [InlineData("type: u4, -as: timestamp, -unit: min", "with -scale for a multiple")]
    [InlineData("type: u4, -as: timestamp, -epoch: 2000-13-01", "an ISO date")]
    [InlineData("type: u4, -as: timestamp, -zone: Mars/Olympus", "such as Europe/Paris")]
    [InlineData("type: u4, -as: time, -epoch: unix", "counts from midnight")]
    [InlineData("size: 6, -as: timestamp, -format: '%y%m%d'", "strftime")]
    [InlineData("size: 4, -as: date, -format: YYYYMMDD", "unknown part 'YYYY'")]
    [InlineData("size: 6, -as: timestamp, -format: yymmddHHmmss", "MM is the month")]
    [InlineData("size: 5, -as: timestamp, -format: yyMMddHHmmss", "take 6 bytes of BCD")]
    [InlineData("size: 3, -as: timestamp, -format: HHmmss", "use -as: time")]
    [InlineData("type: u1, -null: 256", "from 0 to 255")]
    [InlineData("size: 2, -null: [0]", "a list of 2 bytes")]
    public void Keys_that_do_not_fit_say_what_would_work(string keys, string advice)
    {
        var error = Assert.Throws<DiagnosticException>(() =>
            TablePlan.Create(
                LayoutLoader.Parse($"meta: {{id: sample, endian: be}}\nseq:\n  - {{id: value, {keys}}}\n"),
                new ReadOptions()
            )
        );

        Assert.Contains(advice, error.Message);
    }
}
