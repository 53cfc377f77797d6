using Ingest.Parsers.Model;
using Ingest.Pipeline;
using Ingest.Settings;
using Ingest.Settings.Groups;
using Ingest.Sinks.Ledger.Kafka;
using Ingest.Sinks.Mapping;
using Ingest.Sinks.Rows;
using Ingest.Sources.Kafka.Batching;
using Ingest.Sources.Kafka.Claiming;
using Ingest.Sources.Kafka.Consuming;
using Ingest.Sources.Kafka.Options;
using Ingest.Sources.Kafka.Reporting;

namespace Ingest.Sources.Kafka;

/// <summary>
/// Loads topics as a member of a consumer group. Positions come from the ledger, and Kafka only gets a copy of them.
/// </summary>
internal sealed class KafkaSource : ISource
{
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
        if (_options.CarriesState && Plan.Read.State is null)
        {
            throw settings.Mistake(
                KafkaSettings.CarryState,
                "the layout has no state to carry. Give it a parameter with '-state', or leave this setting out."
            );
        }

        _options.Client.CheckForConsumer();
    }

    public TablePlan Plan { get; }

    public string Description
    {
        get
        {
            var isOneTopic = _options.Topics is [var only] && !KafkaOptions.IsPattern(only);
            var noun = isOneTopic ? "topic" : "topics";
            var names = string.Join(", ", _options.Topics);
            return $"the {noun} {names} on {_options.Client.Brokers}";
        }
    }

    public bool HasLag => true;

    public async Task RunAsync(PipelineContext context, CancellationToken stopping)
    {
        await using var pipeline = new LoadPipeline(context);
        using var report = new KafkaReport(_options.Client, context.Telemetry, context.Log);
        var group = _options.Group ?? await NameDefaultGroupAsync(pipeline.Destination, stopping);
        _starts.NotePipelineStart();
        using var services = new SessionServices(_options, group, _starts, pipeline, report, context.Time);
        report.Group.Joining(group);
        await Blocking.OnThread("consumer", new SessionLoop(services, stopping).Consume);
    }

    private static Task<string> NameDefaultGroupAsync(Destination ledger, CancellationToken stopping) =>
        ledger.RunAsync(
            (connection, token) => PartitionRegistry.NameGroupAsync(connection, ledger.Schema, token),
            stopping
        );
}
