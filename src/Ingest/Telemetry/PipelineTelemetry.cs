using System.Collections.Concurrent;
using Ingest.Basics;
using Ingest.Parsers.Records;
using Ingest.Sinks.Mapping;
using Ingest.Sinks.Rows;
using Microsoft.Extensions.Logging;
using Microsoft.Extensions.Logging.Abstractions;

namespace Ingest.Telemetry;

/// <summary>What a pipeline can wait for.</summary>
internal enum Dependency
{
    Database,
    Kafka,
    Folder,
}

internal enum PipelineState
{
    Starting,
    Running,

    /// <summary>It goes on by itself once what it waits for is back, or its silence has ended.</summary>
    Waiting,

    /// <summary>It has stopped, and needs a person.</summary>
    Failed,
    Stopped,
}

/// <summary>How a file ended.</summary>
internal enum FileOutcome
{
    Loaded,
    Duplicate,
    Failed,
}

/// <summary>
/// How far a file is in bytes, or a partition in offsets. The total of a compressed file is its size on disk.
/// </summary>
internal readonly record struct SourceProgress(long Done, long Total);

/// <summary>
/// What one pipeline's source and writers report, for metrics, health and the status page. Any thread may call it.
/// </summary>
/// <param name="log">Is told when all input fails. A command that prints its own report gives none.</param>
internal sealed class PipelineTelemetry(
    string name,
    IReadOnlyList<Table> tables,
    TimeProvider time,
    ILogger? log = null
)
{
    private readonly ConcurrentDictionary<Dependency, string> _waits = new();
    private readonly Lock _gate = new();
    private PipelineTotals _totals = PipelineTotals.Zero(tables.Count);
    private volatile PipelineState _phase = PipelineState.Starting;
    private volatile PipelineTelemetry[] _parts = [];

    /// <summary>Raised before the part counts anything.</summary>
    public event Action<PipelineTelemetry>? PartAdded;

    public string Name { get; } = name;

    /// <summary>Null unless this is a part of another pipeline.</summary>
    public FormatPart? Part { get; private init; }

    /// <summary>This, and its parts: a pipeline with no layout has one for each format that has come.</summary>
    public IEnumerable<PipelineTelemetry> WithParts => _parts.Prepend(this);

    /// <summary>What the pipeline's failure makes of the worker's exit code.</summary>
    public ExitCode Outcome => Failure?.Code ?? ExitCode.Done;

    public IReadOnlyList<Table> Tables { get; } = tables;

    public TimeProvider Time { get; } = time;

    public PipelineTotals Totals => Volatile.Read(ref _totals);

    public PipelineState State =>
        _phase is PipelineState.Starting or PipelineState.Running && IsHeldUp ? PipelineState.Waiting : _phase;

    /// <summary>Why the pipeline failed or is waiting.</summary>
    public string? Problem => Failure?.Reason ?? DescribeWaits();

    public Silences Silences { get; } = new();

    /// <summary>Batches are counted by <see cref="Committed"/>. A source adds the files that fail.</summary>
    public FailureStreak Failures =>
        LazyInitializer.EnsureInitialized(ref field, () => new FailureStreak(Silences, log ?? NullLogger.Instance));

    public DateTimeOffset StartedAt { get; } = time.GetUtcNow();

    /// <summary>The time since the last commit, or since the start if there has been none.</summary>
    public TimeSpan CommitAge => Time.GetUtcNow() - (Totals.LastCommitAt ?? StartedAt);

    /// <summary>Batches that were submitted and have not finished.</summary>
    public int QueuedBatches { get; set; }

    /// <summary>Files that were found and are not finished; null for a pipeline that has no files.</summary>
    public int? BacklogFiles { get; set; }

    /// <summary>
    /// The sources that this worker is loading now, by their id in the ledger. Remove each when it ends.
    /// </summary>
    public ConcurrentDictionary<long, SourceProgress> Progress { get; } = new();

    /// <summary>
    /// Messages that are not yet stored, for each partition that this worker holds. Remove each when it goes.
    /// </summary>
    public ConcurrentDictionary<(string Topic, int Partition), long> Lag { get; } = new();

    /// <summary>Null unless the plan reads payloads.</summary>
    public PayloadWatch? Payloads { get; set; }

    /// <summary>Set by a worker that exports metrics.</summary>
    public Action<TimeSpan, TimeSpan>? OnBatchTimed { get; set; }

    private Failure? Failure { get; set; }

    private PipelineTelemetry? Whole { get; init; }

    private bool IsHeldUp => !_waits.IsEmpty || !Silences.IsEmpty;

    /// <summary>Counts a batch once it is durable, and never before.</summary>
    /// <param name="batchTime">From its submission to its commit.</param>
    /// <param name="commitTime">The transaction that stored it, COPY included.</param>
    public void Committed(DecodeCounts counts, RowBatch rows, TimeSpan batchTime, TimeSpan commitTime)
    {
        Update(totals => totals.WithBatch(counts, rows, Time.GetUtcNow()));
        Whole?.Update(totals => totals with { LastCommitAt = Totals.LastCommitAt });
        Payloads?.Committed(counts.Records, rows.BadPayloads, log);
        if (counts.Records > 0)
        {
            Failures.End();
            Whole?.Failures.End();
        }
        else
        {
            Failures.AddRejects(rows.Rejects.Count);
        }

        OnBatchTimed?.Invoke(batchTime, commitTime);
    }

    /// <summary>Finds the part of this name, or adds it.</summary>
    public PipelineTelemetry PartNamed(
        string partName,
        FormatPart format,
        IReadOnlyList<Table> partTables,
        ILogger partLog
    )
    {
        lock (_gate)
        {
            if (Array.Find(_parts, part => part.Name == partName) is { } known)
            {
                return known;
            }

            var added = new PipelineTelemetry(partName, partTables, Time, log is null ? null : partLog)
            {
                Part = format,
                Whole = this,
            };
            PartAdded?.Invoke(added);
            _parts = [.. _parts, added];
            return added;
        }
    }

    public void FileFinished(FileOutcome outcome) =>
        Update(totals => totals with { Files = PipelineTotals.Add(totals.Files, (int)outcome, 1) });

    /// <summary>Counts messages once their offsets are durable. Tombstones are among the messages.</summary>
    public void MessagesCommitted(long messages, long tombstones) =>
        Update(totals =>
            totals with
            {
                Messages = totals.Messages + messages,
                Tombstones = totals.Tombstones + tombstones,
            }
        );

    /// <summary>Counts offsets that retention or truncation took before they were read.</summary>
    public void OffsetsLost(long count) => Update(totals => totals with { LostOffsets = totals.LostOffsets + count });

    /// <summary>Counts a failed attempt, and marks the pipeline as waiting until <see cref="Recovered"/>.</summary>
    /// <param name="reason">A whole sentence, with no secret and no data: <c>/readyz</c> shows it to anybody.</param>
    public void WaitingFor(Dependency dependency, string reason)
    {
        _waits[dependency] = reason;
        Retried(dependency);
    }

    public void Retried(Dependency dependency) =>
        Update(totals => totals with { Retries = PipelineTotals.Add(totals.Retries, (int)dependency, 1) });

    public bool IsWaitingFor(Dependency dependency) => _waits.ContainsKey(dependency);

    /// <summary>True if the pipeline was waiting for it.</summary>
    public bool Recovered(Dependency dependency) => _waits.TryRemove(dependency, out _);

    /// <summary>The tables are checked, and the source is looking for input.</summary>
    public void Started() => _phase = PipelineState.Running;

    public void Stopped()
    {
        _phase = Failure is null ? PipelineState.Stopped : PipelineState.Failed;
        Array.ForEach(_parts, part => part.Stopped());
    }

    public void Failed(Failure failure)
    {
        Failure = failure;
        Stopped();
    }

    private string? DescribeWaits()
    {
        var reasons = _waits.OrderBy(wait => wait.Key).Select(wait => wait.Value).Union(Silences.Describe()).ToList();
        return reasons.Count > 0 ? string.Join(' ', reasons) : null;
    }

    private void Update(Func<PipelineTotals, PipelineTotals> change)
    {
        lock (_gate)
        {
            Volatile.Write(ref _totals, change(_totals));
        }
    }
}
