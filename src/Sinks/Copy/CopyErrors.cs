using Ingest.Parsers.Diagnostics;
using Ingest.Sinks.Errors;
using Npgsql;

namespace Ingest.Sinks.Copy;

/// <summary>Tells the errors of a COPY that a row can cause from those that the table causes.</summary>
internal static class CopyErrors
{
    private const string SequenceRanOut = "2200H";

    /// <summary>Whether the error is of a kind that a row's values can bring about.</summary>
    public static bool MayLieWithRow(PostgresException error) =>
        error.SqlState switch
        {
            _ when Failures.Classify(error) != FailureKind.Other => false,
            _ when Failures.IsOurFault(error) => false,
            SequenceRanOut => false,

            // Bad values, constraints, and rows or index entries that are too large or too deep.
            ['2', '1' or '2' or '3' or '7', ..] or ['5', '4', ..] => true,
            PostgresErrorCodes.WithCheckOptionViolation => true,

            // A trigger's RAISE, ASSERT or CASE, or an exception in another language.
            ['P', '0', ..] or ['2', '0', ..] or ['3', '8', ..] => true,
            _ => error.Routine == "exec_stmt_raise",
        };

    public static UsageException TakesNoRows(CopyTarget target, PostgresException error) =>
        new(
            $"""
            {target.QuotedName} takes no rows: {Failures.Report(error)}
            Mend the table, its defaults, triggers or policies, and load again.
            """
        );
}
