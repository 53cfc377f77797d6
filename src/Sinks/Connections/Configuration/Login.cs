using System.Text.RegularExpressions;
using Ingest.Sinks.ConnectionStrings;

namespace Ingest.Sinks.Connections.Configuration;

/// <summary>Who logs in, with which password, and by which methods the server may ask for it.</summary>
internal sealed partial class Login
{
    private const string Scram = "scram-sha-256";

    private const UnixFileMode OwnerOnly = UnixFileMode.UserRead | UnixFileMode.UserWrite | UnixFileMode.UserExecute;

    /// <summary>libpq's names and Npgsql's. Npgsql has no OAuth, so that method is never used.</summary>
    private static readonly Dictionary<string, string?> MethodNames = new()
    {
        ["password"] = "Password",
        ["md5"] = "MD5",
        ["gss"] = "GSS",
        ["sspi"] = "SSPI",
        [Scram] = "ScramSHA256",
        ["oauth"] = null,
        ["none"] = "None",
    };

    private readonly string? _password;
    private readonly string? _passwordFile;

    public Login(KeywordSet keywords)
    {
        User = keywords.Find("user")?.Value;
        Database = keywords.Find("dbname")?.Value;
        ChannelBinding = keywords["channel_binding"]?.OneOf("disable", "prefer", "require") ?? "prefer";
        Methods = ReadMethods(keywords, ChannelBinding == "require");
        _password = keywords.Find("password")?.Value;
        _passwordFile = _password is null ? FindPasswordFile(keywords) : null;
    }

    /// <summary>Null stands for the name of the account that runs Ingest.</summary>
    public string? User { get; }

    public string? Database { get; }

    public string ChannelBinding { get; }

    /// <summary>The methods that are allowed, as Npgsql lists them; null for all.</summary>
    public string? Methods { get; }

    /// <summary>The file is read for each login, so a worker follows a password that is rotated.</summary>
    public string? PasswordFor(ServerAddress server)
    {
        if (!File.Exists(_passwordFile))
        {
            return _password;
        }

        var user = User ?? Environment.UserName;
        var host = server.Host ?? server.Target;
        string[] hosts = ServerAddress.UsualSocketFolders.Contains(host) ? [host, "localhost"] : [host];
        string[][] wanted = [hosts, [$"{server.Port}"], [Database ?? user], [user]];
        foreach (var line in File.ReadLines(_passwordFile))
        {
            var entry = PasswordLine().Match(line);
            if (entry.Success && entry.Groups["key"].Captures.Zip(wanted, Fits).All(fits => fits))
            {
                return Unescape(entry.Groups["password"]);
            }
        }

        return null;
    }

    private static bool Fits(Capture key, string[] wanted) => key.Value == "*" || wanted.Contains(Unescape(key));

    private static string Unescape(Capture field) => Escape().Replace(field.Value, "$1");

    private static bool IsOpenToOthers(string path) =>
        !OperatingSystem.IsWindows() && (File.GetUnixFileMode(path) & ~OwnerOnly) != 0;

    private static string? FindPasswordFile(KeywordSet keywords)
    {
        var named = keywords.Find("passfile");
        var path = named?.Value ?? keywords.FindUserFile(".pgpass", "pgpass.conf");
        if (!File.Exists(path))
        {
            if (named is not null)
            {
                keywords.Warn(named.NoEffect($"there is no file '{path}'"));
            }
        }
        else if (keywords.FollowsLibpq && IsOpenToOthers(path))
        {
            keywords.Warn($"The password file '{path}' is not used, as others have access to it. Run chmod 600 on it.");
            return null;
        }

        return path;
    }

    private static string? ReadMethods(KeywordSet keywords, bool mustBindChannel)
    {
        // Npgsql checks the binding only if the server chooses SCRAM, and would give any other the password.
        if (keywords.Find("require_auth") is not { } required)
        {
            return mustBindChannel ? MethodNames[Scram] : null;
        }

        var items = required.Value.Split(',', StringSplitOptions.TrimEntries);
        var isNegated = items[0].StartsWith('!');
        if (items.Any(item => item.StartsWith('!') != isNegated))
        {
            throw required.Invalid("Put ! before every method, or before none.");
        }

        var listed = items.Select(item => (required with { Value = item.TrimStart('!') }).OneOf([.. MethodNames.Keys]));
        var methods = isNegated ? MethodNames.Keys.Except(listed) : listed;
        var allowed = methods
            .Where(method => method == Scram || !mustBindChannel)
            .Select(method => MethodNames[method])
            .OfType<string>()
            .ToList();
        if (allowed.Count == 0)
        {
            throw required.Invalid(
                mustBindChannel ? $"channel_binding=require needs {Scram}." : "It leaves no method that Ingest can use."
            );
        }

        return string.Join(',', allowed);
    }

    /// <summary><c>host:port:database:user:password</c>, in which a backslash escapes a colon or itself.</summary>
    [GeneratedRegex(@"^(?!#)(?:(?<key>(?:[^:\\]|\\.)*):){4}(?<password>(?:[^:\\]|\\.|\\$)*)")]
    private static partial Regex PasswordLine();

    [GeneratedRegex(@"\\(.)")]
    private static partial Regex Escape();
}
