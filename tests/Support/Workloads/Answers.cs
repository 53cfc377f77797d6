using Npgsql;

namespace Ingest.TestSupport.Workloads;

/// <summary>
/// Queries, and what each must give once a log is loaded. They are summed while encoding, so they owe nothing to a
/// decoder.
/// </summary>
internal sealed class Answers
{
    private readonly Dictionary<(string Table, string Expression), Answer> _answers = [];

    /// <summary>The answers for all the logs, loaded into the same tables.</summary>
    public static Answers Combine(IEnumerable<Answers> logs)
    {
        var total = new Answers();
        foreach (var log in logs)
        {
            total.Add(log);
        }

        return total;
    }

    public void Add(Answers log)
    {
        foreach (var (key, answer) in log._answers)
        {
            For(key.Table, key.Expression, answer.IsMaximum).Add(answer.Value);
        }
    }

    public Answer Count(string table) => For(table, "count(*)", isMaximum: false);

    public Answer Sum(string table, string expression) => For(table, $"sum({expression})", isMaximum: false);

    public Answer Max(string table, string expression) => For(table, $"max({expression})", isMaximum: true);

    /// <summary>Each query gives one <c>numeric</c>.</summary>
    public IEnumerable<(string Sql, decimal Expected)> Queries(string schema) =>
        _answers.Select(pair =>
            ($"select {Select(pair.Key.Expression)} from \"{schema}\".\"{pair.Key.Table}\"", (decimal)pair.Value.Value)
        );

    /// <summary>A query for the rows in all the tables that have answers, as one <c>bigint</c>.</summary>
    public string RowCountSql(string schema)
    {
        var tables = _answers.Keys.Select(key => key.Table).Distinct();
        var counts = tables.Select(table => $"(select count(*) from \"{schema}\".\"{table}\")");
        return $"select {string.Join(" + ", counts)}";
    }

    /// <summary>Runs the queries, one scan for each table.</summary>
    /// <exception cref="InvalidDataException">Some answers are wrong; it lists them.</exception>
    public async Task VerifyAsync(NpgsqlConnection connection, string schema)
    {
        List<string> mistakes = [];
        foreach (var table in _answers.GroupBy(pair => pair.Key.Table))
        {
            var sql =
                $"select {string.Join(", ", table.Select(pair => Select(pair.Key.Expression)))} from "
                + $"\"{schema}\".\"{table.Key}\"";
            await using var command = new NpgsqlCommand(sql, connection) { CommandTimeout = 0 };
            await using var row = await command.ExecuteReaderAsync();
            await row.ReadAsync();
            mistakes.AddRange(
                from item in table.Index()
                let found = row.GetDecimal(item.Index)
                where found != item.Item.Value.Value
                select $"{item.Item.Key.Expression} of {schema}.{table.Key} is {found}, not {item.Item.Value.Value}"
            );
        }

        if (mistakes.Count > 0)
        {
            throw new InvalidDataException(string.Join('\n', mistakes));
        }
    }

    /// <inheritdoc cref="VerifyAsync(NpgsqlConnection, string)"/>
    public async Task VerifyAsync(NpgsqlDataSource database, string schema)
    {
        await using var connection = await database.OpenConnectionAsync();
        await VerifyAsync(connection, schema);
    }

    private static string Select(string expression) => $"coalesce({expression}, 0)::numeric";

    private Answer For(string table, string expression, bool isMaximum) =>
        _answers.TryGetValue((table, expression), out var answer)
            ? answer
            : _answers[(table, expression)] = new Answer(isMaximum);
}

internal sealed class Answer(bool isMaximum)
{
    public bool IsMaximum { get; } = isMaximum;

    public long Value { get; private set; }

    public void Add(long value = 1) => Value = IsMaximum ? Math.Max(Value, value) : checked(Value + value);
}
