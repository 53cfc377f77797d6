using Ingest.Parsers.Records;
using Ingest.Sources.Files.Requests;
using Ingest.Sources.Files.Watching;
using Ingest.Telemetry;
using Ingest.Tests.Sources.Files.Stores;
using Microsoft.Extensions.Time.Testing;

namespace Ingest.Tests.Sources.Files.Watching;

public sealed class GrowthLogTests : IDisposable
{
    private readonly StringWriter _output = new();
    private readonly FakeTimeProvider _time = new();
    private readonly GrowthLog _log;

    public GrowthLogTests() =>
        _log = new GrowthLog(new LineLogger(_output, "logs", LogThreshold.Info, LogFormat.Text, _time), _time);

    private string[] Messages =>
        [
            .. _output
                .ToString()
                .Split('\n', StringSplitOptions.RemoveEmptyEntries)
                .Select(line => line.Split("logs: ")[1]),
        ];

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void File_that_keeps_growing_is_summed_up_once_a_minute(bool fallsQuietBetween)
    {
        for (var second = 0; second < 130; second++)
        {
            _log.Add(
                Report(1, records: 2, fallsQuietBetween) with
                {
                    Counts = new DecodeCounts(2, 0, 3, 0),
                    FirstReject = (second, "junk"),
                }
            );
            _time.Advance(TimeSpan.FromSeconds(1));
            _log.TellDue();
        }

        _log.TellAll();

        Assert.Equal(
            [
                "Loaded 2 records from a.",
                "a: rejected 3 bytes, first at offset 0: junk",
                "Loaded 118 records from a.",
                "a: rejected 177 bytes, first at offset 1: junk",
                "Loaded 120 records from a.",
                "a: rejected 180 bytes, first at offset 60: junk",
                "Loaded 20 records from a.",
                "a: rejected 30 bytes, first at offset 120: junk",
            ],
            Messages
        );
    }

    [Fact]
    public void First_damage_the_end_and_a_new_source_at_the_path_are_told_at_once()
    {
        _log.Add(Report(1, records: 1));
        _log.Add(Report(1, records: 0) with { InputProblem = "it is corrupt" });
        _log.Add(Report(1, records: 2));
        _log.Add(Report(1, records: 3) with { EarlierRejectedBytes = 9 });
        _log.Add(Report(1, records: 0, isComplete: true));
        _log.Add(Report(2, records: 7));

        Assert.Equal(
            [
                "Loaded 1 record from a.",
                "a: it is corrupt; what comes before that is loaded",
                "Loaded 5 records from a.",
                "Loaded 7 records from a.",
            ],
            Messages
        );
    }

    public void Dispose() => _output.Dispose();

    private static FileReport Report(long sourceId, int records, bool isComplete = false) =>
        new(new FileRequest(new MemoryStore(), "a", isComplete), FileResult.Loaded)
        {
            SourceId = sourceId,
            Counts = new DecodeCounts(records, 0, 0, 0),
        };
}
