using Confluent.Kafka;
using Confluent.Kafka.Admin;

namespace Ingest.Sources.Kafka.Client;

/// <summary>
/// Asks the cluster about topics and offsets, and knows why it does not answer. It has connections of its own, as the
/// consumer's are held up by fetches that wait for messages. Every question throws <see cref="KafkaException"/> if it
/// gets no answer.
/// </summary>
internal sealed class ClusterProbe : IDisposable
{
    private static readonly TimeSpan Timeout = TimeSpan.FromSeconds(4);

    private readonly IAdminClient _client;
    private readonly Lock _asking = new();
    private int? _brokerId;
    private bool _isDisposed;

    public ClusterProbe(ClientSettings settings, Action<LogMessage> log)
    {
        Trouble = new ConnectionTrouble(settings);
        _client = settings.Build(
            new AdminClientBuilder(settings.ForProbe())
                .SetErrorHandler((_, error) => Trouble.Note(error))
                .SetLogHandler((_, message) => log(message))
                .Build
        );
    }

    public ConnectionTrouble Trouble { get; }

    /// <summary>With no topics, it only finds out whether the cluster answers.</summary>
    public Task<TopicFacts[]> DescribeAsync(string[] topics) =>
        AskAsync(() =>
        {
            var facts = Describe(topics);
            Trouble.Clear();
            return facts;
        });

    /// <summary>The topics that our user may see.</summary>
    public Task<string[]> ListTopicsAsync() =>
        AskAsync(() =>
            _client
                .GetMetadata(Timeout)
                .Topics.Where(topic =>
                    topic.Error.Code is not (ErrorCode.UnknownTopicOrPart or ErrorCode.TopicAuthorizationFailed)
                )
                .Select(topic => topic.Topic)
                .ToArray()
        );

    /// <summary>
    /// The offset that each partition has at <paramref name="place"/>; negative for a time after its last message.
    /// Partitions whose leader gives no answer are left out.
    /// </summary>
    public async Task<Dictionary<int, long>> FindOffsetsAsync(
        string topic,
        IEnumerable<int> partitions,
        OffsetSpec place
    )
    {
        // The client fails a whole question for one partition that has no leader.
        var leaders = (await DescribeAsync([topic]))[0].Leaders;
        var byLeader = partitions.GroupBy(leaders.GetValueOrDefault).Where(led => led.Key is not null);
        var answers = await Task.WhenAll(byLeader.Select(led => AskLeaderAsync(topic, led, place)));
        return answers
            .SelectMany(answer => answer)
            .Select(info => info.TopicPartitionOffsetError)
            .Where(answer => !answer.Error.IsError)
            .ToDictionary(answer => answer.Partition.Value, answer => answer.Offset.Value);
    }

    /// <summary>
    /// Returns at once. The client goes when the question under way, which uses its native handle, has ended.
    /// </summary>
    public void Dispose() =>
        Task.Run(() =>
        {
            lock (_asking)
            {
                _isDisposed = true;
                _client.Dispose();
            }
        });

    private async Task<List<ListOffsetsResultInfo>> AskLeaderAsync(
        string topic,
        IEnumerable<int> partitions,
        OffsetSpec place
    )
    {
        var questions = partitions
            .Select(number => new TopicPartitionOffsetSpec { TopicPartition = new(topic, number), OffsetSpec = place })
            .ToList();
        var options = new ListOffsetsOptions { RequestTimeout = Timeout };
        try
        {
            return (await await AskAsync(() => _client.ListOffsetsAsync(questions, options))).ResultInfos;
        }
        catch (ListOffsetsException partly)
        {
            return partly.Result.ResultInfos;
        }
        catch (KafkaException)
        {
            return [];
        }
    }

    private Task<T> AskAsync<T>(Func<T> question) =>
        Task.Run(() =>
        {
            lock (_asking)
            {
                return _isDisposed ? throw new KafkaException(ErrorCode.Local_Destroy) : question();
            }
        });

    private TopicFacts[] Describe(string[] topics)
    {
        if (topics.Length > 0 && _brokerId is { } known)
        {
            try
            {
                return TopicQuery.Ask(Librdkafka.HandleOf(_client), known, topics, Timeout / 2);
            }
            catch (KafkaException)
            {
                _brokerId = null;
            }
        }

        // The client sends this to any broker that is up, and so finds us one.
        var cluster = topics is [var first, ..] ? _client.GetMetadata(first, Timeout) : _client.GetMetadata(Timeout);
        if (cluster.Brokers.Count == 0)
        {
            throw new KafkaException(ErrorCode.BrokerNotAvailable);
        }

        _brokerId =
            cluster.OriginatingBrokerId >= 0
                ? cluster.OriginatingBrokerId
                : cluster.Brokers[Random.Shared.Next(cluster.Brokers.Count)].BrokerId;
        return topics.Length == 0 ? [] : TopicQuery.Ask(Librdkafka.HandleOf(_client), _brokerId.Value, topics, Timeout);
    }
}
