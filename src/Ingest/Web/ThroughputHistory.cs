using Ingest.Telemetry;
using Microsoft.Extensions.Hosting;

namespace Ingest.Web;

/// <summary>The last few minutes of each pipeline, so that the chart is full when the page opens.</summary>
internal sealed class ThroughputHistory(IReadOnlyList<PipelineTelemetry> pipelines, TimeProvider time)
    : BackgroundService
{
    private const int KeptSeconds = 300;

    private readonly Dictionary<PipelineTelemetry, Queue<Reading>> _readings = pipelines.ToDictionary(
        pipeline => pipeline,
        _ => new Queue<Reading>()
    );

    /// <summary>One rate for each second, the oldest first.</summary>
    public (long[] Records, long[] Rejects) RatesOf(PipelineTelemetry pipeline)
    {
        lock (_readings)
        {
            var steps = _readings[pipeline].Zip(_readings[pipeline].Skip(1)).ToList();
            return (Rates(reading => reading.Records), Rates(reading => reading.Rejects));

            // Rounded up, so that a single reject in a long second still shows.
            long[] Rates(Func<Reading, long> count) =>
                [
                    .. steps.Select(step =>
                        (long)
                            Math.Ceiling(
                                (count(step.Second) - count(step.First)) / Math.Max(1, Seconds(step.First, step.Second))
                            )
                    ),
                ];
        }
    }

    protected override async Task ExecuteAsync(CancellationToken stoppingToken)
    {
        using var timer = new PeriodicTimer(TimeSpan.FromSeconds(1), time);
        do
        {
            TakeReadings();
        } while (await timer.WaitForNextTickAsync(stoppingToken));
    }

    private double Seconds(Reading from, Reading to) => time.GetElapsedTime(from.Timestamp, to.Timestamp).TotalSeconds;

    private void TakeReadings()
    {
        lock (_readings)
        {
            foreach (var (pipeline, readings) in _readings)
            {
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
