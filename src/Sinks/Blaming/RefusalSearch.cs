using System.Collections;
using System.Text.RegularExpressions;
using Ingest.Sinks.Copy;
using Ingest.Sinks.Mapping;
using Ingest.Sinks.Rows;
using Ingest.Sinks.Statements;
using Npgsql;

namespace Ingest.Sinks.Blaming;

/// <summary>
/// Finds the refused records of a batch by sending runs of them under a savepoint. Runs that load stay until the end,
/// since a unique index may refuse a record only because of an earlier one. A record is blamed only when it has failed
/// alone.
/// A record that a trigger skips, and stores nowhere else, counts as refused.
/// </summary>
internal sealed partial class RefusalSearch(NpgsqlConnection connection, CopyTarget[] targets, RowBatch batch)
{
    private const int FirstRunRecords = 4096;
    private const int MaxDetailLength = 300;
    private const string SkippedReason = "a trigger skipped its row, and stored it nowhere else";

    private readonly RecordRows _rows = new(targets, batch);

    private enum Outcome
    {
        Stored,
        Refused,
        AllSkipped,
        PerhapsSomeSkipped,
    }

    /// <summary>For a batch that was just written, and of which triggers may have dropped records.</summary>
    /// <param name="undo">Rolls the writing back.</param>
    /// <exception cref="UsageException">A table would refuse any row.</exception>
    public async Task<Refusals> FindSkippedAsync(
        List<Shortfall> doubtful,
        Func<Task> undo,
        CancellationToken cancellation
    )
    {
        var isAbsent = await new KeptRows(connection, _rows).FindAbsentAsync(targets, doubtful, cancellation);
        await undo();
        if (isAbsent is null)
        {
            return await RunAsync(cancellation);
        }

        var wroteNothingElse = doubtful.TrueForAll(shortfall => shortfall.WrittenElsewhere == 0);
        return (wroteNothingElse ? Outcome.AllSkipped : await TryApartAsync(isAbsent, cancellation)) switch
        {
            Outcome.AllSkipped => Refuse(isAbsent),
            Outcome.Stored => new Refusals(),
            _ => await RunAsync(cancellation),
        };
    }

    /// <exception cref="UsageException">A table would refuse any row.</exception>
    public async Task<Refusals> RunAsync(CancellationToken cancellation)
    {
        var refusals = new Refusals();
        var blame = new Blame(connection, targets, _rows);
        await connection.ExecuteAsync("SAVEPOINT search; SAVEPOINT run", [], cancellation);
        var (start, runRecords, lastRefused) = (0, FirstRunRecords, -1);
        int? suspect = null;

        // More rejects than fit the batch would only be held. The rest is searched when its turn comes.
        while (start < _rows.Records.Length && refusals.Records.Count < batch.MaxRejects)
        {
            // Stop short of a suspect, and then try it alone.
            var end = Math.Min(start + runRecords, _rows.Records.Length);
            end = suspect >= start ? Math.Clamp(suspect.Value, start + 1, end) : end;
            var (outcome, refusal) = await TryAsync(_rows.Gather(start, end), end - start, cancellation);
            if (outcome is Outcome.Stored or Outcome.AllSkipped)
            {
                foreach (var skipped in outcome == Outcome.AllSkipped ? _rows.Records[start..end] : [])
                {
                    refusals.Records[skipped.Key] = SkippedReason;
                }

                runRecords = Math.Min(runRecords * 2, _rows.Records.Length);
                start = end;
            }
            else if (refusal is not null && end - start == 1)
            {
                await blame.CheckAsync(refusal, start, cancellation);
                var (key, isHeader) = _rows.Records[start];
                (isHeader ? refusals.Headers : refusals.Records)[key] = Reason(refusal.Error);

                // The next refusal is likely as far away as the last was. If all are refused, that makes one trial for
                // each.
                (runRecords, lastRefused, start) = (
                    Math.Min(2 * (start - lastRefused) - 1, FirstRunRecords),
                    start,
                    end
                );
            }
            else if (refusal is not null && Suspect(refusal, start) is { } named && named < end && named != suspect)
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
        var detail = error.Detail is { Length: > MaxDetailLength }
            ? error.Detail[..MaxDetailLength] + "..."
            : error.Detail;
        return $"PostgreSQL refused it: {error.MessageText}{(detail is null ? "" : $". {detail}")} ({error.SqlState})";
    }

    /// <summary>
    /// The line that the server names is usually right, but some errors have none and a buffered row's can be wrong.
    /// </summary>
    private int? Suspect(RowsRefusedException refusal, int start) =>
        int.TryParse(CopyLine().Match(refusal.Error.Where ?? "").Groups[1].Value, out var line)
            ? _rows.RecordAt(refusal.TableIndex, start, line)
            : null;

    private Refusals Refuse(BitArray isSkipped)
    {
        var refusals = new Refusals();
        foreach (var record in Enumerable.Range(0, isSkipped.Length).Where(isSkipped.Get).Take(batch.MaxRejects))
        {
            refusals.Records[_rows.Records[record].Key] = SkippedReason;
        }

        return refusals;
    }

    /// <summary>Sends the kept records and then the absent ones, to see whom the other writes were for.</summary>
    /// <returns>What became of the absent ones.</returns>
    private async Task<Outcome> TryApartAsync(BitArray isAbsent, CancellationToken cancellation)
    {
        async Task<Outcome> SendAsync(Predicate<int> isWanted)
        {
            var count = Enumerable.Range(0, isAbsent.Length).Count(record => isWanted(record));
            var (outcome, _) = await TryAsync(_rows.Gather(0, isAbsent.Length, isWanted), count, cancellation);
            return outcome;
        }

        await connection.ExecuteAsync("SAVEPOINT search; SAVEPOINT run", [], cancellation);
        var keepsAgain = await SendAsync(record => !isAbsent[record]) == Outcome.Stored;
        var outcome = keepsAgain ? await SendAsync(isAbsent.Get) : Outcome.PerhapsSomeSkipped;
        await connection.ExecuteAsync("ROLLBACK TO search; RELEASE search", [], cancellation);
        return outcome;
    }

    /// <summary>Sends some records, which stay only if all of them are stored.</summary>
    private async Task<(Outcome, RowsRefusedException?)> TryAsync(
        IEnumerable<(CopyTarget Target, ReadOnlyMemory<byte> Rows)> rows,
        int recordCount,
        CancellationToken cancellation
    )
    {
        var parts = rows.Where(part => !part.Rows.IsEmpty).ToList();
        var outcome = Outcome.Refused;
        RowsRefusedException? refusal = null;
        try
        {
            var shortfalls = await CopyWriter.WriteAsync(connection, parts, cancellation);
            outcome = Judge(shortfalls, parts.ConvertAll(part => part.Target), recordCount);
        }
        catch (RowsRefusedException thrown)
        {
            refusal = thrown;
        }

        var ending = outcome == Outcome.Stored ? "RELEASE run; SAVEPOINT run" : "ROLLBACK TO run";
        await connection.ExecuteAsync(ending, [], cancellation);
        return (outcome, refusal);
    }

    private static Outcome Judge(List<Shortfall> shortfalls, List<CopyTarget> written, int recordCount)
    {
        if (!shortfalls.Exists(shortfall => shortfall.MayDropRecords))
        {
            return Outcome.Stored;
        }

        var recordTableCount = written.Count(target => target.Table.Kind == TableKind.Record);
        var hasHeader = written.Exists(target => target.IsHeader);
        if (!hasHeader && shortfalls.Count(shortfall => shortfall.DropsAll) == recordTableCount)
        {
            return Outcome.AllSkipped;
        }

        // One frame can hold several rows, which cannot be rejected one by one.
        return recordCount == 1 ? Outcome.Stored : Outcome.PerhapsSomeSkipped;
    }

    [GeneratedRegex(@"^COPY .*?, \w+ (\d+)", RegexOptions.Multiline)]
    private static partial Regex CopyLine();
}
