using System.Collections.Concurrent;
using System.Net;
using System.Text;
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
            (http.Request.Path.Value!.Contains("metrics") ? Metrics : Traces).Enqueue(
                new ProtoField(body.ToArray()[(isGrpc ? GrpcPrefixBytes : 0)..])
            );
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

/// <summary>A value on protobuf's wire, read by field numbers alone.</summary>
internal sealed record ProtoField(byte[] Bytes)
{
    /// <summary>The values at the end of a path of field numbers.</summary>
    public IEnumerable<ProtoField> At(params int[] path) =>
        path is [] ? [this] : Fields(path[0]).SelectMany(field => field.At(path[1..]));

    public string Text(params int[] path) => Encoding.UTF8.GetString(At(path).FirstOrDefault()?.Bytes ?? []);

    public string Hex(int number) => Convert.ToHexString(At(number).FirstOrDefault()?.Bytes ?? []);

    private IEnumerable<ProtoField> Fields(int number)
    {
        using var reader = new BinaryReader(new MemoryStream(Bytes));
        while (reader.BaseStream.Position < Bytes.Length)
        {
            var tag = reader.Read7BitEncodedInt();
            var value = (tag & 7) switch
            {
                0 => BitConverter.GetBytes(reader.Read7BitEncodedInt64()),
                1 => reader.ReadBytes(8),
                2 => reader.ReadBytes(reader.Read7BitEncodedInt()),
                _ => reader.ReadBytes(4),
            };
            if (tag >> 3 == number)
            {
                yield return new ProtoField(value);
            }
        }
    }
}
