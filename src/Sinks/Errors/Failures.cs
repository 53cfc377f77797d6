using System.Net.Sockets;
using System.Security.Authentication;
using Npgsql;

namespace Ingest.Sinks.Errors;

/// <summary>Tells database failures apart, by their codes.</summary>
internal static class Failures
{
    private const string IdleInTransactionTimeout = "25P03";
    private const string TransactionTimeout = "25P04";

    public static FailureKind Classify(Exception failure) =>
        failure switch
        {
            TablesChangedException => FailureKind.Outage,
            PostgresException error => Classify(error),
            NpgsqlException { InnerException: AuthenticationException } => FailureKind.RefusedAccess,
            NpgsqlException { IsTransient: true } => FailureKind.Outage,
            NpgsqlException { InnerException: NpgsqlException inner } => Classify(inner),
            NpgsqlException { InnerException: OperationCanceledException or ObjectDisposedException } =>
                FailureKind.Outage,
            NpgsqlOperationInProgressException => FailureKind.Other,

            // Npgsql's own refusals while it connects: no password to give, no TLS on offer, an unreadable certificate.
            NpgsqlException => FailureKind.RefusedAccess,
            SocketException or ServiceException { IsTemporary: true } => FailureKind.Outage,
            _ => FailureKind.Other,
        };

    /// <summary>The server is well, and another session was in the way.</summary>
    public static bool IsContention(Exception failure) =>
        failure switch
        {
            PostgresException error => error.SqlState
                is PostgresErrorCodes.LockNotAvailable
                    or PostgresErrorCodes.DeadlockDetected,
            _ => failure is TablesChangedException,
        };

    /// <summary>The server refused a statement, and neither waiting nor a replica identity mends it.</summary>
    public static bool IsFinal(PostgresException error) =>
        Classify(error) == FailureKind.Other && !LacksReplicaIdentity(error);

    /// <summary>A table is published, and the server cannot tell subscribers which of its rows is deleted.</summary>
    public static bool LacksReplicaIdentity(PostgresException error) =>
        error.SqlState == PostgresErrorCodes.ObjectNotInPrerequisiteState && error.Routine == "CheckCmdReplicaIdentity";

    /// <summary>The server refuses something for a reason that the user can mend.</summary>
    public static bool IsServerVerdict(Exception failure) =>
        failure is PostgresException error && Classify(error) == FailureKind.Other && !IsOurFault(error);

    /// <summary>The bytes that we sent are not in COPY's form.</summary>
    public static bool IsOurFault(PostgresException error) =>
        error.SqlState
            is PostgresErrorCodes.InvalidBinaryRepresentation
                or PostgresErrorCodes.BadCopyFileFormat
                or PostgresErrorCodes.ProtocolViolation;

    /// <summary>A statement was refused, as opposed to a login, which a rotated password can mend.</summary>
    public static bool IsMissingPrivilege(Exception failure) =>
        failure is PostgresException { SqlState: PostgresErrorCodes.InsufficientPrivilege, InvariantSeverity: "ERROR" };

    /// <summary>All that the server said, in sentences: its message, where it arose, its detail and its hint.</summary>
    public static string Report(Exception failure)
    {
        if (failure is not PostgresException error)
        {
            return Sentence(Describe(failure));
        }

        var function = FunctionOf(error);
        var place = function is null ? "" : $" (in {function})";
        string?[] parts = [error.MessageText + place, error.Detail, error.Hint];
        return string.Join(' ', parts.OfType<string>().Select(Sentence));
    }

    /// <summary>The function and line that raised an error; null if it arose in the statement itself.</summary>
    public static string? FunctionOf(PostgresException error) =>
        error.Where is null || error.Where.StartsWith("COPY ") ? null : error.Where.Split('\n')[0];

    /// <summary>The cause in one line, without the driver's wrapping.</summary>
    public static string Describe(Exception failure) =>
        failure switch
        {
            PostgresException error => error.MessageText,
            NpgsqlException { InnerException: TimeoutException } => "it did not answer in time",
            NpgsqlException { InnerException: EndOfStreamException } => "it closed the connection",
            NpgsqlException { InnerException: { } inner } => Describe(inner),
            AggregateException { InnerException: { } first } => Describe(first),
            IOException { InnerException: SocketException socket } => socket.Message,
            _ => failure.Message.ReplaceLineEndings(" ").TrimEnd('.'),
        };

    /// <summary>What to tell the user about an outage or a refusal that ends the command.</summary>
    public static ServiceException Explain(Exception failure, string address)
    {
        var (what, remedy) = failure switch
        {
            PostgresException { SqlState: PostgresErrorCodes.InsufficientPrivilege } => (
                "refuses this role",
                "Grant it the privileges that docs/guides/database.md lists."
            ),
            PostgresException { SqlState: PostgresErrorCodes.InvalidCatalogName } => (
                "refuses the connection",
                "Create the database, or name another in --db."
            ),
            NpgsqlException { InnerException: AuthenticationException } => (
                "failed the TLS check",
                "Check the host name, sslmode and sslrootcert in --db."
            ),
            _ when Classify(failure) == FailureKind.RefusedAccess => (
                "refuses the connection",
                "Check the user, password and sslmode in --db."
            ),
            _ when IsContention(failure) => (
                "is busy",
                "Another session is using the tables; try again when it has finished."
            ),
            PostgresException => ("is not available", "Try again when it is."),
            _ => ("cannot be reached", "Check the address, and that the server is running."),
        };
        return new ServiceException($"PostgreSQL at {address} {what}: {Report(failure)} {remedy}", failure);
    }

    private static FailureKind Classify(PostgresException error) =>
        error.SqlState switch
        {
            PostgresErrorCodes.InsufficientPrivilege or PostgresErrorCodes.InvalidCatalogName or ['2', '8', ..] =>
                FailureKind.RefusedAccess,

            // PgBouncer gives this code to all its own errors; the server gives it, with a context, to a malformed COPY
            // field.
            PostgresErrorCodes.ProtocolViolation when error.Where is not null => FailureKind.Other,
            PostgresErrorCodes.ProtocolViolation when IsPoolerRefusal(error.MessageText) => FailureKind.RefusedAccess,
            PostgresErrorCodes.ProtocolViolation => FailureKind.Outage,
            PostgresErrorCodes.ReadOnlySqlTransaction or PostgresErrorCodes.QueryCanceled => FailureKind.Outage,
            IdleInTransactionTimeout or TransactionTimeout => FailureKind.Outage,
            PostgresErrorCodes.StatementCompletionUnknown => FailureKind.Outage,
            PostgresErrorCodes.ProgramLimitExceeded when IsStopBeforeWraparound(error) => FailureKind.Outage,

            // Npgsql takes these for transient, but most of their causes last until someone changes a table or a
            // setting.
            PostgresErrorCodes.ObjectNotInPrerequisiteState when !IsClosedForNow(error) => FailureKind.Other,
            PostgresErrorCodes.ObjectInUse when error.Routine == "CheckTableNotInUse" => FailureKind.Other,
            PostgresErrorCodes.ConfigurationLimitExceeded => FailureKind.Other,
            _ => error.IsTransient ? FailureKind.Outage : FailureKind.Other,
        };

    /// <summary>The server hands out no transaction ids until a vacuum has caught up.</summary>
    private static bool IsStopBeforeWraparound(PostgresException error) =>
        error.Routine is "GetNewTransactionId" or "GetNewMultiXactId" || error.MessageText.Contains("wraparound");

    /// <summary>The database takes no connections for the time being, or is a standby.</summary>
    private static bool IsClosedForNow(PostgresException error) =>
        error.InvariantSeverity == "FATAL" || error.MessageText.Contains("recovery");

    private static string Sentence(string text)
    {
        var line = text.ReplaceLineEndings(" ").Trim();
        return line is [.., '.' or '?' or '!'] ? line : $"{line}.";
    }

    private static bool IsPoolerRefusal(string message) =>
        message.Contains("authentication failed")
        || message.Contains("no such database")
        || message.Contains("no such user")
        || message.Contains("unsupported startup parameter")
        || message.Contains("SSL required");
}
