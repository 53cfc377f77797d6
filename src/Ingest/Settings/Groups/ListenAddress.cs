using System.Net;

namespace Ingest.Settings.Groups;

/// <summary>Where the worker serves HTTP. Port 0 takes any free port.</summary>
internal sealed record ListenAddress(IPEndPoint? EndPoint)
{
    public const int DefaultPort = 9464;

    public static ListenAddress Default { get; } = new(new IPEndPoint(IPAddress.Loopback, DefaultPort));

    /// <summary>
    /// Takes <c>HOST:PORT</c>, a bare port for loopback, <c>:PORT</c> for every address, or <c>off</c>.
    /// </summary>
    public static ListenAddress Parse(string text)
    {
        var colon = text.LastIndexOf(':');
        if (text is "off" or "false")
        {
            return new ListenAddress(EndPoint: null);
        }

        var address = (colon < 0 ? "localhost" : text[..colon].Trim()) switch
        {
            "localhost" => IPAddress.Loopback,
            "" or "*" => IPAddress.Any,
            var host => IPAddress.TryParse(host, out var parsed) && (host.StartsWith('[') || host.Count('.') == 3)
                ? parsed
                : null,
        };
        return address is not null && ushort.TryParse(text[(colon + 1)..], out var port)
            ? new ListenAddress(new IPEndPoint(address, port))
            : throw new FormatException(
                $"Use an IP address or localhost, and a port, such as {Default}, "
                    + $"0.0.0.0:{DefaultPort} or [::]:{DefaultPort}; or off."
            );
    }

    public override string ToString() => EndPoint?.ToString() ?? "off";
}
