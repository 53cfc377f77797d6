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

/// <summary>Gives a mock broker the TLS and SASL that it lacks. A client must pass both to get messages.</summary>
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

    public void Dispose()
    {
        _stop.Cancel();
        _listener.Dispose();
    }

    /// <summary>Adds the two SASL requests, in versions 0 and 1, to a broker's answer.</summary>
    private static byte[] OfferSasl(byte[] answer, bool isCompact)
    {
        const int CountAt = 6;
        if (answer[4..CountAt] is not [0, 0])
        {
            return answer;
        }

        var entriesAt = CountAt + (isCompact ? 1 : sizeof(int));
        answer[entriesAt - 1] += 2;
        byte[] versions = [.. Short(0), .. Short(1), .. new byte[isCompact ? 1 : 0]];
        return
        [
            .. answer[..entriesAt],
            .. Short((int)KafkaRequest.SaslHandshake),
            .. versions,
            .. Short((int)KafkaRequest.SaslAuthenticate),
            .. versions,
            .. answer[entriesAt..],
        ];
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

        await Task.WhenAny(
            client.CopyToAsync(broker.GetStream(), _stop.Token),
            broker.GetStream().CopyToAsync(client, _stop.Token)
        );
    }

    private async Task LogInAsync(Stream client, Stream broker, SaslStep step)
    {
        var isDone = false;
        while (!isDone)
        {
            var request = await ReadFrameAsync(client, _stop.Token);
            var version = BinaryPrimitives.ReadInt16BigEndian(request.AsSpan(2));
            var clientIdBytes = BinaryPrimitives.ReadInt16BigEndian(request.AsSpan(8));
            var body = request[(10 + clientIdBytes)..];
            byte[] success = [.. request[4..8], .. Short(0)];
            byte[] answer = (KafkaRequest)BinaryPrimitives.ReadInt16BigEndian(request) switch
            {
                KafkaRequest.ApiVersions => OfferSasl(await AskAsync(broker, request), isCompact: version >= 3),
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
