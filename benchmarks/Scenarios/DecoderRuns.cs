using Ingest.Benchmarks.Harness;
using Ingest.Sinks.Rows;
using Ingest.TestSupport.Workloads;

namespace Ingest.Benchmarks.Scenarios;

/// <summary>A compiled decoder that has been through its log once, to be timed on it again.</summary>
internal sealed class DecoderRuns
{
    /// <summary>The share of the records that is loaded to check their values, which decoding alone does not.</summary>
    private const int CheckedDivisor = 100;

    private readonly Log _log;
    private readonly OneThreadDecoder _decoder;

    private DecoderRuns(Log log)
    {
        var plan = log.CreatePlan();
        if (plan.InterpreterReason is { } reason)
        {
            throw new InvalidDataException($"The layout {log.Workload} is not compiled: {reason}");
        }

        _log = log;
        _decoder = new OneThreadDecoder(plan);
    }

    /// <summary>The time of the first run, in which cases are compiled and buffers grow.</summary>
    public double FirstSeconds { get; private set; }

    public static async Task<DecoderRuns> StartAsync(Bench bench, Workload workload)
    {
        await bench.LoadAsync(bench.File(workload, CheckedDivisor));
        var runs = new DecoderRuns(bench.File(workload));
        runs.FirstSeconds = await runs.TimeAsync();
        return runs;
    }

    public Task<double> TimeAsync() => DecodeScenarios.TimeAsync(_log, CountRows);

    /// <summary>Each record has one row. Counting them in their tables also has a queue dealt out.</summary>
    private long CountRows()
    {
        var rowCount = 0L;
        _decoder.Decode(_log.Path, Count);
        return rowCount;

        void Count(RowBatch rows)
        {
            foreach (var table in rows.Tables)
            {
                rowCount += table.Count;
            }
        }
    }
}
