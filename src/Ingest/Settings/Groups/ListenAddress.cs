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
        if (text is "off" or "false")
        {
            return new ListenAddress(EndPoint: null);
        }

        var colon = text.LastIndexOf(':');
        var address = colon < 0 ? IPAddress.Loopback : ParseHost(text[..colon].Trim());
        if (address is not null && ushort.TryParse(text[(colon + 1)..], out var port))
        {
            return new ListenAddress(new IPEndPoint(address, port));
        }

        throw new FormatException(
            $"Use an IP address or localhost, and a port, such as {Default}, "
                + $"0.0.0.0:{DefaultPort} or [::]:{DefaultPort}. To serve nothing, use off."
        );
    }

    public override string ToString() => EndPoint?.ToString() ?? "off";

    private static IPAddress? ParseHost(string host)
    {
        if (host == "localhost")
        {
            return IPAddress.Loopback;
        }

        if (host is "" or "*")
        {
            return IPAddress.Any;
        }

        // The parser would also take a bare number for an address.
        var isWrittenInFull = host.StartsWith('[') || host.Count('.') == 3;
        return isWrittenInFull && IPAddress.TryParse(host, out var address) ? address : null;
    }
}
