using System.Collections;
using System.Text.RegularExpressions;
using Ingest.Parsers.Diagnostics;
using Ingest.Sinks.Copy;
using Ingest.Sinks.Mapping;
using Ingest.Sinks.Rows;
using Ingest.Sinks.Statements;
using Npgsql;

namespace Ingest.Sinks.Blaming;

/// <summary>
/// Finds the refused records of a batch by trials, each of which sends a range of records under a savepoint. Those that
/// load stay until the end, since a unique index may refuse a record only because of an earlier one. A record is blamed
/// only when it has failed alone. A record that a trigger skips, and stores nowhere else, counts as refused.
/// </summary>
internal sealed partial class RefusalSearch(CopyWriter writer, CopyTarget[] targets, RowBatch batch)
{
    private const int FirstTrialRecords = 4096;
    private const int MaxDetailLength = 300;
    private const string SkippedReason = "a trigger skipped its row, and stored it nowhere else";

    private const string BeginSearch = "SAVEPOINT search; SAVEPOINT trial";
    private const string EndSearch = "ROLLBACK TO search; RELEASE search";

    private readonly NpgsqlConnection _connection = writer.Connection;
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
        var isAbsent = await new KeptRows(_connection, _rows).FindAbsentAsync(targets, doubtful, cancellation);
        await undo();
        if (isAbsent is null)
        {
            return await RunAsync(cancellation);
        }

        var wroteNothingElse = doubtful.TrueForAll(shortfall => shortfall.WrittenElsewhere == 0);
        var outcome = wroteNothingElse ? Outcome.AllSkipped : await TryApartAsync(isAbsent, cancellation);
        return outcome switch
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
        var blame = new Blame(writer, targets, _rows);
        await _connection.ExecuteAsync(BeginSearch, [], cancellation);
        var start = 0;
        var trialRecords = FirstTrialRecords;
        var lastRefused = -1;
        int? suspect = null;

        // More rejects than fit the batch would only be held. The rest is searched when its turn comes.
        while (start < _rows.Records.Length && refusals.Records.Count < batch.MaxRejects)
        {
            var end = EndOfTrial(start, trialRecords, suspect);
            var (outcome, refusal) = await TryAsync(_rows.Gather(start, end), end - start, cancellation);
            if (outcome == Outcome.AllSkipped)
            {
                RefuseAsSkipped(refusals, start, end);
            }

            if (outcome is Outcome.Stored or Outcome.AllSkipped)
            {
                trialRecords = Math.Min(trialRecords * 2, _rows.Records.Length);
                start = end;
            }
            else if (refusal is not null && end - start == 1)
            {
                await blame.CheckAsync(refusal, start, cancellation);
                var (key, isHeader) = _rows.Records[start];
                var reasons = isHeader ? refusals.Headers : refusals.Records;
                reasons[key] = Reason(refusal.Error);

                // The next refusal is likely as far away as the last was. If all are refused, each takes one trial.
                trialRecords = Math.Min((2 * (start - lastRefused)) - 1, FirstTrialRecords);
                lastRefused = start;
                start = end;
            }
            else if (FindSuspect(refusal, start) is { } named && named < end && named != suspect)
            {
                suspect = named;
            }
            else
            {
                trialRecords = (end - start) / 2;
            }
        }

        await _connection.ExecuteAsync(EndSearch, [], cancellation);
        return refusals;
    }

    private static string Reason(PostgresException error)
    {
        var detail = error.Detail switch
        {
            null => "",
            { Length: > MaxDetailLength } => $". {error.Detail[..MaxDetailLength]}...",
            _ => $". {error.Detail}",
        };
        return $"PostgreSQL refused it: {error.MessageText}{detail} ({error.SqlState})";
    }

    /// <summary>A trial stops short of a suspect, and the next one sends the suspect alone.</summary>
    private int EndOfTrial(int start, int trialRecords, int? suspect)
    {
        var end = Math.Min(start + trialRecords, _rows.Records.Length);
        return suspect >= start ? Math.Clamp(suspect.Value, start + 1, end) : end;
    }

    private void RefuseAsSkipped(Refusals refusals, int start, int end)
    {
        foreach (var record in _rows.Records[start..end])
        {
            refusals.Records[record.Key] = SkippedReason;
        }
    }

    /// <summary>
    /// The line that the server names is usually right, but some errors have none and a buffered row's can be wrong.
    /// </summary>
    private int? FindSuspect(RowsRefusedException? refusal, int start)
    {
        if (refusal?.Error.Where is not { } place)
        {
            return null;
        }

        var lineText = CopyLine().Match(place).Groups[1].Value;
        return int.TryParse(lineText, out var line) ? _rows.RecordAt(refusal.Table, start, line) : null;
    }

    private Refusals Refuse(BitArray isSkipped)
    {
        var refusals = new Refusals();
        foreach (var record in Enumerable.Range(0, isSkipped.Length).Where(isSkipped.Get).Take(batch.MaxRejects))
        {
            refusals.Records[_rows.Records[record].Key] = SkippedReason;
        }

        return refusals;
    }

    /// <summary>Sends the kept records and then the absent ones, to see which caused the other writes.</summary>
    /// <returns>What became of the absent ones.</returns>
    private async Task<Outcome> TryApartAsync(BitArray isAbsent, CancellationToken cancellation)
    {
        async Task<Outcome> SendAsync(Predicate<int> isWanted)
        {
            var count = Enumerable.Range(0, isAbsent.Length).Count(record => isWanted(record));
            var (outcome, _) = await TryAsync(_rows.Gather(0, isAbsent.Length, isWanted), count, cancellation);
            return outcome;
        }

        await _connection.ExecuteAsync(BeginSearch, [], cancellation);
        var keepsAgain = await SendAsync(record => !isAbsent[record]) == Outcome.Stored;
        var outcome = keepsAgain ? await SendAsync(isAbsent.Get) : Outcome.PerhapsSomeSkipped;
        await _connection.ExecuteAsync(EndSearch, [], cancellation);
        return outcome;
    }

    /// <summary>Sends some records, which stay only if all of them are stored.</summary>
    private async Task<(Outcome Outcome, RowsRefusedException? Refusal)> TryAsync(
        IEnumerable<CopyPart> rows,
        int recordCount,
        CancellationToken cancellation
    )
    {
        var parts = rows.Where(part => !part.Rows.IsEmpty).ToList();
        var outcome = Outcome.Refused;
        RowsRefusedException? refusal = null;
        try
        {
            var shortfalls = await writer.WriteAsync(parts, cancellation);
            outcome = OutcomeOf(shortfalls, parts.ConvertAll(part => part.Target), recordCount);
        }
        catch (RowsRefusedException thrown)
        {
            refusal = thrown;
        }

        var ending = outcome == Outcome.Stored ? "RELEASE trial; SAVEPOINT trial" : "ROLLBACK TO trial";
        await _connection.ExecuteAsync(ending, [], cancellation);
        return (outcome, refusal);
    }

    private static Outcome OutcomeOf(List<Shortfall> shortfalls, List<CopyTarget> written, int recordCount)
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
