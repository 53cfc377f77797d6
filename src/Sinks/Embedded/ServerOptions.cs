namespace Ingest.Sinks.Embedded;

/// <summary>How the embedded server is found and started.</summary>
internal sealed record ServerOptions
{
    /// <summary>The folder of PostgreSQL's programs; null to look in the usual places.</summary>
    public string? ProgramFolder { get; init; }

    /// <summary>It names the socket file, and is a TCP port only if <see cref="Settings"/> say to listen.</summary>
    public int Port { get; init; } = 5432;

    /// <summary><c>name=value</c> pairs for the server's command line, which outrank its files.</summary>
    public IReadOnlyList<string> Settings { get; init; } = [];

    /// <summary>Whether a new cluster is flushed to disk. One that is thrown away need not be.</summary>
    public bool IsDurable { get; init; } = true;

    public Action<string>? Notify { get; init; }

    public TimeProvider Time { get; init; } = TimeProvider.System;
}
