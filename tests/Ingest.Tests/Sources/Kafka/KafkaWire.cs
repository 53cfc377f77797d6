using System.Buffers.Binary;
using System.Net;
using System.Net.Sockets;
using System.Text;

namespace Ingest.Tests.Sources.Kafka;

internal enum KafkaRequest : short
{
    Produce = 0,
    Fetch = 1,
    FindCoordinator = 10,
    JoinGroup = 11,
    SaslHandshake = 17,
    ApiVersions = 18,
    DescribeConfigs = 32,
    SaslAuthenticate = 36,
    ConsumerGroupHeartbeat = 68,
}

/// <summary>The little of Kafka's protocol that tests speak themselves, where no client or mock would.</summary>
internal static class KafkaWire
{
    public static byte[] Short(int value) => [(byte)(value >> 8), (byte)value];

    public static byte[] Int(int value) => [.. Short(value >> 16), .. Short(value)];

    public static byte[] Sized(byte[] bytes) => [.. Int(bytes.Length), .. bytes];

    public static byte[] Text(string text) => [.. Short(text.Length), .. Encoding.ASCII.GetBytes(text)];

    public static async Task<byte[]> ReadFrameAsync(Stream stream, CancellationToken cancellation)
    {
        var size = new byte[sizeof(int)];
        await stream.ReadExactlyAsync(size, cancellation);
        var frame = new byte[BinaryPrimitives.ReadInt32BigEndian(size)];
        await stream.ReadExactlyAsync(frame, cancellation);
        return frame;
    }

    /// <summary>Appends a batch to partition 0 that says it is gzip, and is not.</summary>
    public static async Task SendBrokenBatchAsync(string broker, string topic)
    {
        const int Gzip = 1;
        const byte Magic = 2;
        byte[] noProducer = [.. Enumerable.Repeat((byte)0xff, 14)];
        var times = new byte[16];
        byte[] content = [.. Short(Gzip), .. Int(0), .. times, .. noProducer, .. Int(1), .. "not gzip at all"u8];
        byte[] batch = [.. new byte[8], .. Sized([.. Int(0), Magic, .. Int(0), .. content])];
        byte[] header = [.. Short((int)KafkaRequest.Produce), .. Short(3), .. Int(1), .. Short(-1)];
        byte[] options = [.. Short(-1), .. Short(1), .. Int(5000)];
        byte[] data = [.. Int(1), .. Text(topic), .. Int(1), .. Int(0), .. Sized(batch)];

        using var client = new TcpClient();
        await client.ConnectAsync(IPEndPoint.Parse(broker));
        await client.GetStream().WriteAsync(Sized([.. header, .. options, .. data]));
        await ReadFrameAsync(client.GetStream(), CancellationToken.None);
    }
}
