using System.Net.Sockets;
using System.Runtime.CompilerServices;
using Ingest.Sinks.ConnectionStrings;
using Npgsql;
using Npgsql.Internal;

// Npgsql has settings for only some of these options, so they are put on its socket.
#pragma warning disable NPG9001

namespace Ingest.Sinks.Connections.Configuration;

/// <summary>How TCP finds out that a server has vanished. Zero leaves a value to the system.</summary>
internal sealed record KeepAlives(
    bool IsOn,
    int IdleSeconds,
    int IntervalSeconds,
    int Count,
    int UserTimeoutMilliseconds
)
{
    /// <summary>TCP_USER_TIMEOUT on Linux.</summary>
    private const int UserTimeoutOption = 18;

    /// <summary>The most that Linux takes.</summary>
    private const int MaxSeconds = 32767;
    private const int MaxCount = 127;

    public static KeepAlives Read(KeywordSet keywords)
    {
        int Number(string name, int usual, int most)
        {
            var number = Math.Max(keywords[name]?.ToInteger() ?? usual, 0);
            return number <= most ? number : throw keywords[name]!.Invalid($"The most is {most}.");
        }

        if (!OperatingSystem.IsLinux() && keywords["tcp_user_timeout"] is { } timeout)
        {
            keywords.Warn(timeout.NoEffect("only Linux has it"));
        }

        return new KeepAlives(
            IsOn: keywords["keepalives"]?.ToBoolean() ?? true,
            IdleSeconds: Number("keepalives_idle", usual: 15, MaxSeconds),
            IntervalSeconds: Number("keepalives_interval", usual: 5, MaxSeconds),
            Count: Number("keepalives_count", usual: 0, MaxCount),
            UserTimeoutMilliseconds: Number("tcp_user_timeout", usual: 0, int.MaxValue)
        );
    }

    public static Socket SocketOf(NpgsqlConnection connection) => GetSocket(GetConnector(connection));

    public void ApplyTo(NpgsqlConnection connection)
    {
        var socket = SocketOf(connection);
        if (IsOn)
        {
            socket.SetSocketOption(SocketOptionLevel.Socket, SocketOptionName.KeepAlive, true);
            Set(socket, SocketOptionName.TcpKeepAliveTime, IdleSeconds);
            Set(socket, SocketOptionName.TcpKeepAliveInterval, IntervalSeconds);
            Set(socket, SocketOptionName.TcpKeepAliveRetryCount, Count);
        }

        if (UserTimeoutMilliseconds > 0 && OperatingSystem.IsLinux())
        {
            var value = BitConverter.GetBytes(UserTimeoutMilliseconds);
            socket.SetRawSocketOption((int)SocketOptionLevel.Tcp, UserTimeoutOption, value);
        }
    }

    private static void Set(Socket socket, SocketOptionName option, int value)
    {
        if (value > 0)
        {
            socket.SetSocketOption(SocketOptionLevel.Tcp, option, value);
        }
    }

    [UnsafeAccessor(UnsafeAccessorKind.Method, Name = "get_Connector")]
    private static extern NpgsqlConnector GetConnector(NpgsqlConnection connection);

    [UnsafeAccessor(UnsafeAccessorKind.Field, Name = "_socket")]
    private static extern ref Socket GetSocket(NpgsqlConnector connector);
}
