using System.Collections.Concurrent;
using System.Net;
using System.Net.Sockets;
using System.Text;

namespace Ingest.TestSupport;

/// <summary>
/// What happens to a COMMIT. In each case the client's connection breaks, and it cannot tell which case it was.
/// </summary>
internal enum CommitFault
{
    /// <summary>The server commits.</summary>
    ReplyLost,

    /// <summary>The server never hears of it, and rolls back.</summary>
    RequestLost,

    /// <summary>The server commits, but only after the client has had time to come back and ask.</summary>
    RequestLate,
}

/// <summary>
/// Stands between clients and a test's PostgreSQL on loopback, and delays and breaks connections as a network would.
/// </summary>
internal sealed class FaultyProxy : IAsyncDisposable
{
    private static readonly TimeSpan Lateness = TimeSpan.FromMilliseconds(500);

    private readonly TcpListener _listener = new(IPAddress.Loopback, TestServer.FreePort());
    private readonly ConcurrentDictionary<TcpClient, bool> _clients = new();
    private readonly ConcurrentQueue<(CommitFault Fault, bool NeedsRows)> _planned = new();
    private readonly CancellationTokenSource _stop = new();
    private readonly int _serverPort;
    private readonly Task _accepting;
    private int _struckCount;
    private volatile RequestHold? _hold;

    public FaultyProxy(TestDatabase database)
    {
        _serverPort = database.Server.Port;
        _listener.Start();
        Url = new UriBuilder(database.Url) { Port = ((IPEndPoint)_listener.LocalEndpoint).Port }.ToString();
        _accepting = AcceptAsync();
    }

    /// <summary>For <c>--db</c>.</summary>
    public string Url { get; }

    /// <summary>How many of the planned faults have happened.</summary>
    public int StruckCount => _struckCount;

    /// <summary>Asked before each request how long to delay it.</summary>
    public Func<TimeSpan>? Delay { get; init; }

    /// <summary>Holds up every request that has this text in it, until the hold is disposed.</summary>
    public RequestHold Hold(string text) => _hold = new RequestHold(Encoding.UTF8.GetBytes(text));

    /// <summary>Plans a fault for a coming COMMIT, by default of a transaction that has copied rows.</summary>
    public void BreakCommit(CommitFault fault, bool needsRows = true) => _planned.Enqueue((fault, needsRows));

    public void CutConnections()
    {
        foreach (var client in _clients.Keys)
        {
            client.Dispose();
        }
    }

    public async ValueTask DisposeAsync()
    {
        await _stop.CancelAsync();
        await _accepting.ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        _listener.Dispose();
        CutConnections();
    }

    private async Task AcceptAsync()
    {
        while (true)
        {
            _ = RelayAsync(await _listener.AcceptTcpClientAsync(_stop.Token));
        }
    }

    private async Task RelayAsync(TcpClient client)
    {
        _clients[client] = true;
        try
        {
            using var server = new TcpClient { NoDelay = true };
            client.NoDelay = true;
            await server.ConnectAsync(IPAddress.Loopback, _serverPort, _stop.Token);
            var replies = server.GetStream().CopyToAsync(client.GetStream(), _stop.Token);
            await Task.WhenAny(replies, ForwardRequestsAsync(client, server.GetStream(), replies));
        }
        catch (Exception failure)
            when (failure is SocketException or OperationCanceledException or InvalidOperationException)
        {
            // The server is down or the connection was cut, which the client learns from its end being closed.
        }
        finally
        {
            _clients.TryRemove(client, out _);
            client.Dispose();
        }
    }

    private async Task ForwardRequestsAsync(TcpClient client, NetworkStream server, Task replies)
    {
        var requests = client.GetStream();
        var buffer = new byte[64 << 10];
        var hasRows = false;
        while (await requests.ReadAsync(buffer, _stop.Token) is > 0 and var count)
        {
            await Task.Delay(Delay?.Invoke() ?? TimeSpan.Zero, _stop.Token);
            await (_hold?.Pass(buffer.AsSpan(0, count)) ?? Task.CompletedTask).WaitAsync(_stop.Token);
            var isCommit = buffer.AsSpan(0, count).EndsWith("Q\0\0\0\u000bCOMMIT\0"u8);
            if (isCommit && TakeFault(hasRows) is { } fault)
            {
                client.Dispose();
                if (fault != CommitFault.RequestLost)
                {
                    await Task.Delay(fault == CommitFault.RequestLate ? Lateness : TimeSpan.Zero, _stop.Token);
                    await server.WriteAsync(buffer.AsMemory(0, count), _stop.Token);
                    await replies;
                }

                return;
            }

            hasRows = !isCommit && (hasRows || buffer.AsSpan(0, count).IndexOf("PGCOPY\n"u8) >= 0);
            await server.WriteAsync(buffer.AsMemory(0, count), _stop.Token);
        }
    }

    private CommitFault? TakeFault(bool hasRows)
    {
        lock (_planned)
        {
            if (!_planned.TryPeek(out var next) || (next.NeedsRows && !hasRows))
            {
                return null;
            }

            _planned.TryDequeue(out _);
            _struckCount++;
            return next.Fault;
        }
    }
}
