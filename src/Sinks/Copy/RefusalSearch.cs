using System.Text.RegularExpressions;
using Ingest.Parsers.Rows;
using Ingest.Sinks.Connections;
using Npgsql;

namespace Ingest.Sinks.Copy;

/// <summary>
/// Finds the refused records of a batch by sending runs of them under a savepoint. Runs that load stay until the end, since a
/// unique index may refuse a record only because of an earlier one. A record is blamed only when it has failed alone.
/// </summary>
internal sealed partial class RefusalSearch(NpgsqlConnection connection, CopyTarget[] targets, RowBatch batch)
{
    private const int FirstRunRecords = 4096;
    private const int MaxDetailLength = 300;

    private readonly RecordRows _rows = new(targets, batch);

    public async Task<Refusals> RunAsync(CancellationToken cancellation)
    {
        var refusals = new Refusals();
        await connection.ExecuteAsync("SAVEPOINT search; SAVEPOINT run", [], cancellation);
        var (start, runRecords, lastRefused) = (0, FirstRunRecords, -1);
        int? suspect = null;
        while (start < _rows.Records.Length)
        {
            // Stop short of a suspect, and then try it alone.
            var end = Math.Min(start + runRecords, _rows.Records.Length);
            end = suspect >= start ? Math.Clamp(suspect.Value, start + 1, end) : end;
            if (await TryAsync(start, end, cancellation) is not { } refusal)
            {
                (start, runRecords) = (end, Math.Min(runRecords * 2, _rows.Records.Length));
            }
            else if (end - start == 1)
            {
                var (key, isHeader) = _rows.Records[start];
                (isHeader ? refusals.Headers : refusals.Records)[key] = Reason(refusal.Error);

                // The next refusal is likely as far away as the last was. If all are refused, that makes one trial for each.
                (runRecords, lastRefused, start) = (Math.Min(2 * (start - lastRefused) - 1, FirstRunRecords), start, end);
            }
            else if (Suspect(refusal, start) is { } named && named < end && named != suspect)
            {
                suspect = named;
            }
            else
            {
                runRecords = (end - start) / 2;
            }
        }

        await connection.ExecuteAsync("ROLLBACK TO search; RELEASE search", [], cancellation);
        return refusals;
    }

    private static string Reason(PostgresException error)
    {
        var detail = error.Detail is { Length: > MaxDetailLength } ? error.Detail[..MaxDetailLength] + "..." : error.Detail;
        return $"PostgreSQL refused it: {error.MessageText}{(detail is null ? "" : $". {detail}")} ({error.SqlState})";
    }

    /// <summary>The line that the server names is usually right, but some errors have none and a buffered row's can be wrong.</summary>
    private int? Suspect(RowsRefusedException refusal, int start) =>
        int.TryParse(CopyLine().Match(refusal.Error.Where ?? "").Groups[1].Value, out var line) ? _rows.RecordAt(refusal.TableIndex, start, line) : null;

    private async Task<RowsRefusedException?> TryAsync(int start, int end, CancellationToken cancellation)
    {
        try
        {
            await CopyWriter.WriteAsync(connection, _rows.Gather(start, end), cancellation);
            await connection.ExecuteAsync("RELEASE run; SAVEPOINT run", [], cancellation);
            return null;
        }
        catch (RowsRefusedException refusal)
        {
            await connection.ExecuteAsync("ROLLBACK TO run", [], cancellation);
            return refusal;
        }
    }

    [GeneratedRegex(@"^COPY .*?, \w+ (\d+)", RegexOptions.Multiline)]
    private static partial Regex CopyLine();
}
