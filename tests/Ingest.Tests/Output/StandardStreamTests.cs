using System.Net;
using System.Net.Sockets;
using Ingest.Output;

namespace Ingest.Tests.Output;

public sealed class StandardStreamTests
{
    [Fact]
    public async Task Output_that_does_not_block_and_is_full_loses_nothing()
    {
        using var listener = new TcpListener(IPAddress.Loopback, 0);
        listener.Start();
        using var writer = new Socket(SocketType.Stream, ProtocolType.Tcp) { SendBufferSize = 16 << 10 };
        await writer.ConnectAsync(listener.LocalEndpoint);
        using var reader = await listener.AcceptTcpClientAsync();
        writer.Blocking = false;
        var sent = new byte[8 << 20];
        new Random(1).NextBytes(sent);
        var received = new byte[sent.Length];

        var writing = Task.Run(() => new StandardStream((int)writer.Handle).Write(sent));
        await Eventually.HoldsAsync(() => Task.FromResult(!writer.Poll(0, SelectMode.SelectWrite)), "a full socket");
        var reading = reader.GetStream().ReadExactlyAsync(received).AsTask();

        await Task.WhenAll(writing, reading).WaitAsync(Eventually.Deadline);
        Assert.Equal(sent, received);
    }
}
