using Ingest.Telemetry;
using Microsoft.Extensions.Hosting;

namespace Ingest.Web;

/// <summary>The last few minutes of each pipeline, so that the chart is full when the page opens.</summary>
internal sealed class ThroughputHistory(IReadOnlyList<PipelineTelemetry> pipelines, TimeProvider time)
    : BackgroundService
{
    private const int KeptSeconds = 300;

    private readonly Dictionary<PipelineTelemetry, Queue<Reading>> _readings = [];

    /// <summary>One rate for each second, the oldest first.</summary>
    public (long[] Records, long[] Rejects) RatesOf(PipelineTelemetry pipeline)
    {
        Reading[] readings;
        lock (_readings)
        {
            readings = [.. _readings.GetValueOrDefault(pipeline) ?? []];
        }

        return (Rates(readings, reading => reading.Records), Rates(readings, reading => reading.Rejects));
    }

    protected override async Task ExecuteAsync(CancellationToken stoppingToken)
    {
        using var timer = new PeriodicTimer(TimeSpan.FromSeconds(1), time);
        do
        {
            TakeReadings();
        } while (await timer.WaitForNextTickAsync(stoppingToken));
    }

    private long[] Rates(Reading[] readings, Func<Reading, long> count)
    {
        return [.. readings.Zip(readings.Skip(1), Rate)];

        // Rounded up, so that a single reject in a long second still shows.
        long Rate(Reading from, Reading to)
        {
            var seconds = Math.Max(1, time.GetElapsedTime(from.Timestamp, to.Timestamp).TotalSeconds);
            return (long)Math.Ceiling((count(to) - count(from)) / seconds);
        }
    }

    private void TakeReadings()
    {
        lock (_readings)
        {
            foreach (var pipeline in pipelines.SelectMany(pipeline => pipeline.WithParts))
            {
                var readings = _readings.GetValueOrDefault(pipeline) ?? (_readings[pipeline] = []);
                var totals = pipeline.Totals;
                readings.Enqueue(new Reading(time.GetTimestamp(), totals.Counts.Records, totals.Rejects.Sum()));
                if (readings.Count > KeptSeconds + 1)
                {
                    readings.Dequeue();
                }
            }
        }
    }

    private readonly record struct Reading(long Timestamp, long Records, long Rejects);
}
