using System.Collections.Concurrent;
using System.Net;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Hosting;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Server.Kestrel.Core;

namespace Ingest.Tests.Telemetry;

/// <summary>A collector on loopback that keeps the export requests it gets, by gRPC or by HTTP.</summary>
internal sealed class OtlpReceiver : IAsyncDisposable
{
    private const int GrpcPrefixBytes = 5;

    private readonly WebApplication _server;

    public OtlpReceiver(bool isGrpc)
    {
        var builder = WebApplication.CreateEmptyBuilder(new WebApplicationOptions());
        builder
            .WebHost.UseKestrelCore()
            .ConfigureKestrel(kestrel =>
                kestrel.Listen(IPAddress.Loopback, 0, listener =>
                    listener.Protocols = isGrpc ? HttpProtocols.Http2 : HttpProtocols.Http1
                )
            );
        _server = builder.Build();
        _server.Run(async http =>
        {
            using var body = new MemoryStream();
            await http.Request.Body.CopyToAsync(body);
            var requests = http.Request.Path.Value!.Contains("metrics") ? Metrics : Traces;
            var start = isGrpc ? GrpcPrefixBytes : 0;
            requests.Enqueue(new ProtoField(body.ToArray()[start..]));
            http.Response.ContentType = http.Request.ContentType;
            if (isGrpc)
            {
                await http.Response.Body.WriteAsync(new byte[GrpcPrefixBytes]);
                http.Response.AppendTrailer("grpc-status", "0");
            }
        });
    }

    public ConcurrentQueue<ProtoField> Metrics { get; } = [];

    public ConcurrentQueue<ProtoField> Traces { get; } = [];

    public async Task<string> StartAsync()
    {
        await _server.StartAsync();
        return _server.Urls.Single();
    }

    public ValueTask DisposeAsync() => _server.DisposeAsync();
}
