namespace Ingest.Sinks.Connections.Configuration;

/// <summary>Which database to open, and what the command lends to it.</summary>
internal sealed class DatabaseOptions
{
    /// <summary><c>--db</c>: a URL, libpq's pairs or an Npgsql string. It may hold a password.</summary>
    public string? Connection { get; init; }

    /// <summary><c>--data-dir</c>: the embedded server's folder.</summary>
    public string? DataDirectory { get; init; }

    /// <summary>Reads <c>PGHOST</c> and its like.</summary>
    public Func<string, string?> Variable { get; init; } = Environment.GetEnvironmentVariable;

    /// <summary>Takes a sentence for the user, such as that a new embedded database is being made.</summary>
    public Action<string>? Notify { get; init; }

    /// <summary>
    /// Takes a sentence about a setting that has no effect, or a connection that is less safe than it seems.
    /// </summary>
    public Action<string>? Warn { get; init; }

    /// <summary>The clock of every wait, time-out and retention in this database.</summary>
    public TimeProvider Time { get; init; } = TimeProvider.System;
}
