using Ingest.Sinks.ConnectionStrings;
using Npgsql;

namespace Ingest.Sinks.Connections.Configuration;

/// <summary>Which of the listed servers will do, and in which order they are tried.</summary>
/// <param name="Wanted"><c>target_session_attrs</c>.</param>
/// <param name="StopsAtRefusal">libpq does not try the next server after one has refused the login.</param>
internal sealed record ServerChoice(string Wanted, bool IsRandom, bool StopsAtRefusal)
{
    public const string Any = "any";

    private const string Prefer = "prefer-";

    /// <summary>What to look for in each pass over the servers.</summary>
    public string[] Passes => Wanted.StartsWith(Prefer) ? [Wanted[Prefer.Length..], Any] : [Wanted];

    public static ServerChoice Read(KeywordSet keywords)
    {
        var wanted = keywords["target_session_attrs"]
            ?.OneOf(Any, "read-write", "read-only", "primary", "standby", "prefer-standby", "prefer-primary");
        var isRandom = keywords["load_balance_hosts"] is { } balance && AsksForRandom(balance);
        return new ServerChoice(wanted ?? Any, isRandom, keywords.FollowsLibpq);
    }

    /// <returns>Why the session is not of this kind, or null if it is.</returns>
    public static async ValueTask<string?> FindMismatchAsync(
        NpgsqlConnection connection,
        string kind,
        CancellationToken cancellation
    )
    {
        if (kind == Any)
        {
            return null;
        }

        var (isStandby, isReadOnly) = await ReadStateAsync(connection, cancellation);
        return kind switch
        {
            "read-write" when isReadOnly => "it is read-only",
            "read-only" when !isReadOnly => "it is not read-only",
            "primary" when isStandby => "it is a standby",
            "standby" when !isStandby => "it is not a standby",
            _ => null,
        };
    }

    /// <summary>Npgsql writes true or false, and libpq the name of an order.</summary>
    private static bool AsksForRandom(Keyword balance) =>
        bool.TryParse(balance.Value, out var isOn) ? isOn : balance.OneOf("disable", "random") == "random";

    private static async ValueTask<(bool IsStandby, bool IsReadOnly)> ReadStateAsync(
        NpgsqlConnection connection,
        CancellationToken cancellation
    )
    {
        // From version 14 on, the server reports these unasked.
        var standby = connection.PostgresParameters.GetValueOrDefault("in_hot_standby");
        var readOnly = connection.PostgresParameters.GetValueOrDefault("default_transaction_read_only");
        if (standby is not null && readOnly is not null)
        {
            return (standby == "on", standby == "on" || readOnly == "on");
        }

        await using var command = new NpgsqlCommand(
            "SELECT pg_is_in_recovery(), current_setting('transaction_read_only') = 'on'",
            connection
        );
        await using var row = await command.ExecuteReaderAsync(cancellation);
        await row.ReadAsync(cancellation);
        return (row.GetBoolean(0), row.GetBoolean(1));
    }
}
