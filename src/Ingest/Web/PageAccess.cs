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
                "The status page is off, as the worker listens on more than localhost. "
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

        if (token is not null && !Offers(request, token))
        {
            return Reply.Text(
                StatusCodes.Status401Unauthorized,
                "Give the status token as the password, with any user name, or as a bearer token."
            );
        }

        return null;
    }

    private static bool Offers(HttpRequest request, string token)
    {
        var offered = OfferedToken(request.Headers.Authorization.ToString());
        return CryptographicOperations.FixedTimeEquals(Hash(token), Hash(offered));
    }

    private static bool IsLoopbackName(string host) =>
        host.Equals("localhost", StringComparison.OrdinalIgnoreCase)
        || (IPAddress.TryParse(host, out var address) && IPAddress.IsLoopback(address));

    /// <summary>All hashes have the same length, so comparing them does not reveal the token's length.</summary>
    private static byte[] Hash(string text) => SHA256.HashData(Encoding.UTF8.GetBytes(text));

    private static string OfferedToken(string authorization)
    {
        if (authorization.Split(' ', 2, StringSplitOptions.TrimEntries) is not [var scheme, var credentials])
        {
            return "";
        }

        return scheme.ToLowerInvariant() switch
        {
            "bearer" => credentials,
            "basic" => PasswordOf(credentials),
            _ => "",
        };
    }

    /// <summary>Basic authentication sends USER:PASSWORD in base64.</summary>
    private static string PasswordOf(string credentials)
    {
        var decoded = new byte[credentials.Length];
        if (!Convert.TryFromBase64String(credentials, decoded, out var length))
        {
            return "";
        }

        return Encoding.UTF8.GetString(decoded, 0, length).Split(':', 2)[^1];
    }
}
