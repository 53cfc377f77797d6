namespace Ingest.Sinks.ConnectionStrings;

/// <summary>Reads <c>postgresql+DRIVER://</c>. Most parameters are libpq's; asyncpg and pg8000 add a few.</summary>
internal static class SqlAlchemyUrl
{
    private const string SocketPrefix = "/.s.PGSQL.";

    public static bool Matches(string url) => url[..url.IndexOf(':')].Contains('+');

    public static IEnumerable<Keyword> Read(string text, Action<string> warn)
    {
        var url = DatabaseUrl.Read(text, isFormEncoded: true);
        var hosts = string.Join(',', url.Parameters.Where(each => each.Name == "host").Select(host => host.Value));
        var keywords = url.Parts;
        foreach (var parameter in url.Parameters)
        {
            switch (parameter.Name)
            {
                // Several servers are written ?host=one:5432&host=two:5432.
                case "host":
                    keywords.Add(parameter with { Value = hosts });
                    break;
                case "ssl":
                    keywords.Add(parameter with { Name = "sslmode", Value = TranslateTls(parameter.Value) });
                    break;
                case "command_timeout":
                    keywords.Add(parameter with { Name = "Command Timeout" });
                    break;
                case "unix_sock" when parameter.Value.Split(SocketPrefix) is [var folder, var port]:
                    keywords.Add(parameter with { Name = "host", Value = folder });
                    keywords.Add(parameter with { Name = "port", Value = port });
                    break;
                case "prepared_statement_cache_size" or "statement_cache_size":
                case "prepare_threshold" or "async_fallback":
                    warn(parameter.NoEffect("it is for the Python driver"));
                    break;
                default:
                    keywords.Add(parameter);
                    break;
            }
        }

        return keywords;
    }

    /// <summary>asyncpg takes the name of a mode, or true for a full check.</summary>
    private static string TranslateTls(string value) =>
        value.ToLowerInvariant() switch
        {
            "true" => "verify-full",
            "false" => "disable",
            _ => value,
        };
}
