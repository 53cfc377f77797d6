using System.Buffers.Binary;
using System.Net;
using System.Net.Security;
using System.Net.Sockets;
using Ingest.Sources.Kafka.Trial;
using static Ingest.Tests.Sources.Kafka.KafkaWire;

namespace Ingest.Tests.Sources.Kafka.Client.Java;

/// <summary>The server's side of one SASL exchange.</summary>
/// <param name="isDone">The client is logged in.</param>
internal delegate byte[] SaslStep(byte[] fromClient, out bool isDone);

/// <summary>
/// Gives a mock broker the TLS, SASL and topic settings that it lacks. A client must log in to get messages.
/// </summary>
internal sealed class BrokerFront : IDisposable
{
    private readonly TcpListener _listener = new(IPAddress.Loopback, 0);
    private readonly CancellationTokenSource _stop = new(2 * Eventually.Deadline);
    private readonly MockCluster _cluster;
    private readonly SslServerAuthenticationOptions? _tls;
    private readonly Func<SaslStep>? _beginLogin;

    public BrokerFront(MockCluster cluster, SslServerAuthenticationOptions? tls, Func<SaslStep>? beginLogin = null)
    {
        _cluster = cluster;
        _tls = tls;
        _beginLogin = beginLogin;
        _listener.Start();
        cluster.Advertise(((IPEndPoint)_listener.LocalEndpoint).Port);
        _ = AcceptAsync();
    }

    public string Address => $"{_listener.LocalEndpoint}";

    /// <summary>Every topic's <c>cleanup.policy</c>, if any. If it is empty, asking is denied.</summary>
    public string? CleanupPolicy { get; init; }

    public void Dispose()
    {
        _stop.Cancel();
        _listener.Dispose();
    }

    /// <summary>Adds requests, in versions 0 and 1, to a broker's answer.</summary>
    private static byte[] Offer(byte[] answer, bool isCompact, params KafkaRequest[] requests)
    {
        const int CountAt = 6;
        if (answer[4..CountAt] is not [0, 0])
        {
            return answer;
        }

        var entriesAt = CountAt + (isCompact ? 1 : sizeof(int));
        answer[entriesAt - 1] += (byte)requests.Length;
        byte[] versions = [.. Short(0), .. Short(1), .. new byte[isCompact ? 1 : 0]];
        var entries = requests.SelectMany(request => Short((int)request).Concat(versions));
        return [.. answer[..entriesAt], .. entries, .. answer[entriesAt..]];
    }

    private static byte[] BodyOf(byte[] request) =>
        request[(10 + BinaryPrimitives.ReadInt16BigEndian(request.AsSpan(8)))..];

    private static bool IsCompact(byte[] apiVersions) =>
        BinaryPrimitives.ReadInt16BigEndian(apiVersions.AsSpan(2)) >= 3;

    /// <summary>Answers version 1 of DescribeConfigs, for one topic.</summary>
    private static byte[] DescribeTopic(byte[] request, string policy)
    {
        const int TopicAuthorizationFailed = 29;
        var body = BodyOf(request);
        var typeAndName = body[4..(7 + BinaryPrimitives.ReadInt16BigEndian(body.AsSpan(5)))];
        byte[] start = [.. request[4..8], .. Int(0), .. Int(1)];
        if (policy == "")
        {
            return [.. start, .. Short(TopicAuthorizationFailed), .. Short(-1), .. typeAndName, .. Int(0)];
        }

        byte[] settings = [.. Int(2), .. Setting("retention.ms", "-1"), .. Setting("cleanup.policy", policy)];
        return [.. start, .. Short(0), .. Short(-1), .. typeAndName, .. settings];

        // It is writable, set for the topic and no secret, and has no synonyms.
        static byte[] Setting(string name, string value) => [.. Text(name), .. Text(value), 0, 1, 0, .. Int(0)];
    }

    private async Task AcceptAsync()
    {
        while (true)
        {
            // A failure closes the connection, which is all that the client is to see of it.
            _ = ServeAsync(await _listener.AcceptTcpClientAsync(_stop.Token));
        }
    }

    private async Task ServeAsync(TcpClient accepted)
    {
        using var connection = accepted;
        using var broker = new TcpClient();
        await broker.ConnectAsync(IPEndPoint.Parse(_cluster.Brokers), _stop.Token);
        await using Stream client = _tls is null ? connection.GetStream() : new SslStream(connection.GetStream());
        if (client is SslStream secured)
        {
            await secured.AuthenticateAsServerAsync(_tls!, _stop.Token);
        }

        if (_beginLogin is not null)
        {
            await LogInAsync(client, broker.GetStream(), _beginLogin());
        }

        while (CleanupPolicy is { } policy)
        {
            await RelayOneAsync(client, broker.GetStream(), policy);
        }

        await Task.WhenAny(
            client.CopyToAsync(broker.GetStream(), _stop.Token),
            broker.GetStream().CopyToAsync(client, _stop.Token)
        );
    }

    private async Task RelayOneAsync(Stream client, Stream broker, string policy)
    {
        var request = await ReadFrameAsync(client, _stop.Token);
        var answer = (KafkaRequest)BinaryPrimitives.ReadInt16BigEndian(request) switch
        {
            KafkaRequest.ApiVersions => Offer(
                await AskAsync(broker, request),
                IsCompact(request),
                KafkaRequest.DescribeConfigs
            ),
            KafkaRequest.DescribeConfigs => DescribeTopic(request, policy),
            _ => await AskAsync(broker, request),
        };
        await client.WriteAsync(Sized(answer), _stop.Token);
    }

    private async Task LogInAsync(Stream client, Stream broker, SaslStep step)
    {
        var isDone = false;
        while (!isDone)
        {
            var request = await ReadFrameAsync(client, _stop.Token);
            var body = BodyOf(request);
            byte[] success = [.. request[4..8], .. Short(0)];
            byte[] answer = (KafkaRequest)BinaryPrimitives.ReadInt16BigEndian(request) switch
            {
                KafkaRequest.ApiVersions => Offer(
                    await AskAsync(broker, request),
                    IsCompact(request),
                    KafkaRequest.SaslHandshake,
                    KafkaRequest.SaslAuthenticate
                ),
                KafkaRequest.SaslHandshake => [.. success, .. Int(1), .. body],
                KafkaRequest.SaslAuthenticate =>
                [
                    .. success,
                    .. Short(-1),
                    .. Sized(step(body[sizeof(int)..], out isDone)),
                    .. new byte[8],
                ],
                _ => throw new InvalidDataException("The client has not logged in."),
            };
            await client.WriteAsync(Sized(answer), _stop.Token);
        }
    }

    private async Task<byte[]> AskAsync(Stream broker, byte[] request)
    {
        await broker.WriteAsync(Sized(request), _stop.Token);
        return await ReadFrameAsync(broker, _stop.Token);
    }
}
