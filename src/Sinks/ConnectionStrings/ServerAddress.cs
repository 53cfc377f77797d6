using System.Net;
using System.Text.RegularExpressions;
using Npgsql;

namespace Ingest.Sinks.ConnectionStrings;

/// <summary>One of the servers that a connection lists.</summary>
/// <param name="Host">Its name or socket folder, by which certificates and the password file know it.</param>
/// <param name="NumericAddress"><c>hostaddr</c>: where to connect, without looking the name up.</param>
internal sealed partial record ServerAddress(string? Host, string? NumericAddress, int Port)
{
    /// <summary>Where builds of libpq look for a socket when no host is named.</summary>
    public static readonly string[] UsualSocketFolders = ["/var/run/postgresql", "/tmp"];

    /// <summary>What to connect to.</summary>
    public string Target { get; } = Unmap(NumericAddress ?? Host!);

    public bool IsSocket => Target.StartsWith('@') || Path.IsPathRooted(Target);

    /// <summary>
    /// Lines up the lists in <c>host</c>, <c>hostaddr</c> and <c>port</c>. An empty item is the default.
    /// </summary>
    public static List<ServerAddress> ReadAll(KeywordSet keywords)
    {
        string[] Items(string name) => keywords.Find(name)?.Value.Split(',', StringSplitOptions.TrimEntries) ?? [];
        var hosts = Items("host");
        var addresses = Items("hostaddr");
        var ports = Items("port");
        var count = Math.Max(Math.Max(hosts.Length, addresses.Length), 1);
        if (hosts.Length > 0 && addresses.Length > 0 && hosts.Length != addresses.Length)
        {
            throw keywords["hostaddr"]!.Invalid($"Give one address for each host, which makes {hosts.Length}.");
        }

        if (ports.Length > 1 && ports.Length != count)
        {
            throw keywords["port"]!.Invalid($"Give one port for all hosts, or one for each, which makes {count}.");
        }

        if (addresses.Any(address => address != "" && !IPAddress.TryParse(address, out _)))
        {
            throw keywords["hostaddr"]!.Invalid("Use a numeric address, and put a name in 'host'.");
        }

        var servers = new List<ServerAddress>();
        for (var index = 0; index < count; index++)
        {
            var host = hosts.ElementAtOrDefault(index) ?? "";
            var address = addresses.ElementAtOrDefault(index) ?? "";
            var port = ports.ElementAtOrDefault(ports.Length == 1 ? 0 : index) ?? "";
            servers.Add(Create(host, address, port, keywords));
        }

        return servers;
    }

    public override string ToString() => Target.Contains(':') && !IsSocket ? $"[{Target}]:{Port}" : $"{Target}:{Port}";

    private static ServerAddress Create(string host, string address, string portText, KeywordSet keywords)
    {
        var port = portText == "" ? NpgsqlConnection.DefaultPort : ReadPort(portText, keywords["port"]!);

        // Npgsql and SQLAlchemy let each host carry its own port.
        if (HostWithPort().Match(host) is { Success: true } written)
        {
            host = written.Groups["host"].Value;
            if (written.Groups["port"].Success)
            {
                port = ReadPort(written.Groups["port"].Value, keywords["host"]!);
            }
        }

        if (address != "")
        {
            return new ServerAddress(host == "" ? null : host, address, port);
        }

        var usualFolder = UsualSocketFolders.Where(folder => File.Exists($"{folder}/.s.PGSQL.{port}"));
        return new ServerAddress(
            host == "" ? usualFolder.FirstOrDefault("localhost") : host,
            NumericAddress: null,
            port
        );
    }

    /// <summary>Npgsql's IPv6 sockets do not reach an IPv4 address that is written as IPv6.</summary>
    private static string Unmap(string host) =>
        IPAddress.TryParse(host, out var address) && address.IsIPv4MappedToIPv6 ? $"{address.MapToIPv4()}" : host;

    private static int ReadPort(string text, Keyword keyword) =>
        ushort.TryParse(text, out var port) && port > 0
            ? port
            : throw keyword.Invalid("A port is a number from 1 to 65535.");

    [GeneratedRegex(
        """
            ^(?: \[(?<host>.+)\](?::(?<port>.*))?
               | (?<host>[^:/@\\]+):(?<port>[^:\\]*)
               | (?<host>/.*):(?<port>\d+))$
            """,
        RegexOptions.IgnorePatternWhitespace
    )]
    private static partial Regex HostWithPort();
}
