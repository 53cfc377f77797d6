using System.Diagnostics;
using Confluent.Kafka;
using Ingest.Basics;
using Ingest.Output;
using Ingest.Parsers.Model;
using Ingest.Pipeline;
using Ingest.Settings;
using Ingest.Settings.Groups;
using Ingest.Sinks.Ledger.Kafka;
using Ingest.Sinks.Mapping;
using Ingest.Sinks.Rows;
using Ingest.Sources.Kafka.Batching;

namespace Ingest.Sources.Kafka;

/// <summary>
/// Loads topics as a member of a consumer group. Positions come from the ledger, and Kafka only gets a copy of them.
/// </summary>
internal sealed class KafkaSource : ISource
{
    private static readonly TimeSpan FirstDelay = TimeSpan.FromMilliseconds(100);
    private static readonly TimeSpan LongestDelay = TimeSpan.FromSeconds(30);

    private readonly KafkaOptions _options;
    private readonly PartitionStarts _starts;

    public KafkaSource(SettingValues settings, Layout layout)
    {
        _options = KafkaSettings.ToOptions(settings);
        _starts = new PartitionStarts(_options.Start);
        Plan = TablePlan.Create(
            layout,
            LayoutSettings.ToReadOptions(settings),
            MappingOptions.ForMessages(MessageColumns.Describe(_options.Columns))
        );
        _options.Client.CheckForConsumer();
    }

    public TablePlan Plan { get; }

    public string Description =>
        $"the {(_options.Topics is [var only] && !KafkaOptions.IsPattern(only) ? "topic" : "topics")} "
        + $"{string.Join(", ", _options.Topics)} on {_options.Client.Brokers}";

    public bool HasLag => true;

    public async Task RunAsync(PipelineContext context, CancellationToken stopping)
    {
        await using var pipeline = new LoadPipeline(context);
        var ledger = pipeline.Destination;
        using var report = new KafkaReport(_options.Client, context.Telemetry, context.Log);
        var group = _options.Group
            ?? await ledger.RunAsync(
                (connection, token) => PartitionRegistry.NameGroupAsync(connection, ledger.Schema, token),
                stopping
            );
        _starts.BeginRun();
        using var services = new SessionServices(_options, group, _starts, pipeline, report);
        report.Joining(group);
        await Blocking.OnThread("consumer", () => RunSessions(services, stopping));
    }

    private static void RunSessions(SessionServices services, CancellationToken stopping)
    {
        var delay = FirstDelay;
        while (!stopping.IsCancellationRequested)
        {
            var startedAt = Stopwatch.GetTimestamp();
            try
            {
                using var session = new ConsumerSession(services, stopping);
                if (session.Run() is { } wrong)
                {
                    throw RecordAsync(wrong, services.Pipeline.Destination, stopping).Await();
                }
            }
            catch (Exception stale) when (stale is StaleSessionException or KafkaException)
            {
                services.Report.Rejoining(stale.Message);
                services.GroupWatch.NoteRejoining(stale.Message);
            }
            catch (OperationCanceledException) when (stopping.IsCancellationRequested)
            {
                return;
            }

            // Each new session rebalances the whole group, so one that keeps failing comes back ever more slowly.
            delay =
                Stopwatch.GetElapsedTime(startedAt) > 2 * LongestDelay
                    ? FirstDelay
                    : TimeSpan.FromTicks(Math.Min(2 * delay.Ticks, LongestDelay.Ticks));
            stopping.WaitHandle.WaitOne(delay);
        }
    }

    private static async Task<WrongInputException> RecordAsync(
        WrongLayout wrong,
        Destination ledger,
        CancellationToken stopping
    )
    {
        var partition = wrong.Partition;
        var problem =
            $"Nothing decodes in {Quantity.Count(partition.BadRun.Limit, "message")} in a row, "
            + $"so the layout seems wrong for the topic '{partition.Topic.Name}'. "
            + $"Offset {wrong.Offset} of {partition.Name}: {wrong.Reason.TrimEnd('.')}. "
            + "Check --layout, and use --type if the messages are records without a header. "
            + "To reject such messages and go on, use --max-bad-messages 0.";
        await ledger.RunAsync(
            (connection, token) => PartitionLedger.FailAsync(connection, partition.Claim, problem, token),
            stopping
        );
        return new WrongInputException(problem);
    }
}
