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

    /// <summary>The broker that is asked about topics, for as long as it answers.</summary>
    private int? _brokerId;
    private bool _isDisposed;

    public ClusterProbe(ClientSettings settings, Action<LogMessage> log)
    {
        Trouble = new ConnectionTrouble(settings);
        var builder = new AdminClientBuilder(settings.ForProbe())
            .SetErrorHandler((_, error) => Trouble.Note(error))
            .SetLogHandler((_, message) => log(message));
        _client = settings.Build(builder.Build);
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
    public async Task<string[]> ListTopicsAsync()
    {
        var cluster = await AskAsync(() => _client.GetMetadata(Timeout));
        return [.. cluster.Topics.Where(IsVisible).Select(topic => topic.Topic)];
    }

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
        var facts = await DescribeAsync([topic]);
        var byLeader = partitions.GroupBy(facts[0].Leaders.GetValueOrDefault).Where(group => group.Key is not null);
        var answers = await Task.WhenAll(byLeader.Select(group => AskLeaderAsync(topic, group, place)));
        return answers
            .SelectMany(answer => answer)
            .Select(info => info.TopicPartitionOffsetError)
            .Where(found => !found.Error.IsError)
            .ToDictionary(found => found.Partition.Value, found => found.Offset.Value);
    }

    /// <summary>Whether the topic's <c>cleanup.policy</c> has <c>compact</c>.</summary>
    /// <returns>Null if the brokers do not tell our user, or have no such question.</returns>
    public async Task<bool?> IsCompactedAsync(TopicFacts topic)
    {
        try
        {
            var policy = await AskAsync(() => FindSetting(topic.Name, "cleanup.policy"));
            return policy?.Contains("compact");
        }
        catch (KafkaException refusal) when (refusal.Error.Code == ErrorCode.Local_UnsupportedFeature)
        {
            // Kafka has had the question for longer than topic ids. A broker with only those has no topic settings.
            return topic.Id is null ? null : false;
        }
    }

    /// <summary>
    /// Returns at once. A question under way uses the native handle, so the client is disposed when that has ended.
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

    private static bool IsVisible(TopicMetadata topic) =>
        topic.Error.Code is not (ErrorCode.UnknownTopicOrPart or ErrorCode.TopicAuthorizationFailed);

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
            // The lock is held while the question is sent, and not while its answer is awaited.
            var pending = await AskAsync(() => _client.ListOffsetsAsync(questions, options));
            var answer = await pending;
            return answer.ResultInfos;
        }
        catch (ListOffsetsException partialFailure)
        {
            return partialFailure.Result.ResultInfos;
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
                if (_isDisposed)
                {
                    throw new KafkaException(ErrorCode.Local_Destroy);
                }

                return question();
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

        var brokerId = FindBroker(topics.FirstOrDefault());
        _brokerId = brokerId;
        return topics.Length == 0 ? [] : TopicQuery.Ask(Librdkafka.HandleOf(_client), brokerId, topics, Timeout);
    }

    private string? FindSetting(string topic, string setting) =>
        TopicSettingQuery.Ask(Librdkafka.HandleOf(_client), FindBroker(topic), topic, setting, Timeout);

    /// <summary>The client sends a request for metadata to any broker that is up, so its answer names one.</summary>
    /// <param name="topic">Keeps the answer short. Without it, the answer lists every topic.</param>
    private int FindBroker(string? topic)
    {
        var cluster = topic is null ? _client.GetMetadata(Timeout) : _client.GetMetadata(topic, Timeout);
        if (cluster.Brokers.Count == 0)
        {
            throw new KafkaException(ErrorCode.BrokerNotAvailable);
        }

        if (cluster.OriginatingBrokerId >= 0)
        {
            return cluster.OriginatingBrokerId;
        }

        // The answer came from a bootstrap address, which has no id.
        return cluster.Brokers[Random.Shared.Next(cluster.Brokers.Count)].BrokerId;
    }
}
