using System.Net;
using System.Net.Sockets;
using Ingest.Settings;
using Ingest.Settings.Groups;
using Ingest.Telemetry;
using Ingest.Worker;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Hosting;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Hosting;
using Microsoft.Extensions.Logging;

namespace Ingest.Web;

/// <summary>
/// The worker's listening socket, and Kestrel on it. The socket is bound first, so that a taken port can be told from
/// other failures.
/// </summary>
internal sealed class WebServer(Socket socket, PageAccess access) : IDisposable
{
    private const int MaxConnections = 256;

    /// <summary>Null if the settings ask for no server.</summary>
    public static WebServer? Bind(SettingValues settings, ILogger log)
    {
        if (settings.Get(WebSettings.Listen).EndPoint is not { } wanted)
        {
            return null;
        }

        Socket socket;
        try
        {
            socket = Listen(wanted);
        }
        catch (SocketException) when (!settings.IsGiven(WebSettings.Listen))
        {
            log.DefaultPortTaken(wanted.Port);
            socket = Listen(new IPEndPoint(wanted.Address, 0));
        }
        catch (SocketException refused)
        {
            throw settings.Mistake(
                WebSettings.Listen,
                $"cannot listen on {wanted}: {refused.Message}. Choose another address, or port 0 for any that is free."
            );
        }

        var access = new PageAccess(IPAddress.IsLoopback(wanted.Address), settings.Get(WebSettings.StatusToken));
        Action<string> announce = access.IsOff ? log.ListeningWithoutPage : log.Listening;
        announce($"http://{socket.LocalEndPoint}/");
        return new WebServer(socket, access);
    }

    public void AddTo(IHostBuilder host, PipelineService worker, TelemetryExport export, TimeProvider time)
    {
        var history = new ThroughputHistory([.. worker.Pipelines.Select(pipeline => pipeline.Telemetry)], time);
        var routes = new Routes(worker, export, access, new StatusReport(worker, history, time));
        host.ConfigureServices(services => services.AddHostedService(_ => history));
        host.ConfigureWebHost(
            web => Configure(web, routes),
            options => options.SuppressEnvironmentConfiguration = true
        );
    }

    public void Dispose() => socket.Dispose();

    private static Socket Listen(IPEndPoint endPoint)
    {
        var socket = new Socket(endPoint.AddressFamily, SocketType.Stream, ProtocolType.Tcp);
        try
        {
            if (endPoint.Address.Equals(IPAddress.IPv6Any))
            {
                socket.DualMode = true;
            }

            socket.Bind(endPoint);

            // Two workers that start together can both bind a port; only one can listen on it.
            socket.Listen();
            return socket;
        }
        catch
        {
            socket.Dispose();
            throw;
        }
    }

    private void Configure(IWebHostBuilder web, Routes routes)
    {
        web.UseKestrelCore();
        web.UseSockets(sockets => sockets.CreateBoundListenSocket = _ => socket);
        web.ConfigureKestrel(kestrel =>
        {
            kestrel.Listen(socket.LocalEndPoint!);
            kestrel.AddServerHeader = false;
            kestrel.Limits.MaxConcurrentConnections = MaxConnections;
            kestrel.Limits.MaxRequestBodySize = 0;
        });
        web.Configure(application => application.Run(routes.HandleAsync));
    }
}
