using System.Net;
using System.Security.Cryptography;
using System.Text;
using Microsoft.AspNetCore.Http;

namespace Ingest.Web;

/// <summary>Who may see the status page, which shows data. Health and metrics do not pass through this.</summary>
internal sealed class PageAccess(bool isOnLoopback, string? token)
{
    public bool IsOff => !isOnLoopback && token is null;

    /// <summary>The reply that refuses a request, or null to serve it.</summary>
    public Reply? Refuse(HttpRequest request)
    {
        if (IsOff)
        {
            return Reply.Text(
                StatusCodes.Status403Forbidden,
                "The status page is off, as the worker listens beyond loopback. "
                    + "Give the worker --status-token to turn it on."
            );
        }

        // A web site can point its own name at 127.0.0.1 and have a visitor's browser read the page; the Host header
        // gives it away.
        if (isOnLoopback && !IsLoopbackName(request.Host.Host))
        {
            return Reply.Text(
                StatusCodes.Status403Forbidden,
                "The status page answers only to localhost and loopback addresses."
            );
        }

        return
            token is null
            || CryptographicOperations.FixedTimeEquals(
                Hash(token),
                Hash(OfferedToken($"{request.Headers.Authorization}"))
            )
            ? null
            : Reply.Text(
                StatusCodes.Status401Unauthorized,
                "Give the status token as the password, with any user name, or as a bearer token."
            );
    }

    private static bool IsLoopbackName(string host) =>
        host.Equals("localhost", StringComparison.OrdinalIgnoreCase)
        || (IPAddress.TryParse(host, out var address) && IPAddress.IsLoopback(address));

    /// <summary>Hashes have one length, so comparing them does not tell the token's.</summary>
    private static byte[] Hash(string text) => SHA256.HashData(Encoding.UTF8.GetBytes(text));

    private static string OfferedToken(string authorization)
    {
        if (authorization.Split(' ', 2, StringSplitOptions.TrimEntries) is not [var scheme, var credentials])
        {
            return "";
        }

        var decoded = new byte[credentials.Length];
        return scheme.ToLowerInvariant() switch
        {
            "bearer" => credentials,
            "basic" when Convert.TryFromBase64String(credentials, decoded, out var length) => Encoding
                .UTF8.GetString(decoded, 0, length)
                .Split(':', 2)[^1],
            _ => "",
        };
    }
}
