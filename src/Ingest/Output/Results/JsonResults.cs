using System.Text.Encodings.Web;
using Ingest.Sinks.UserSql;

namespace Ingest.Output.Results;

/// <summary>
/// An array with one object on each line. Numbers keep all their digits; NaN and the infinities, which JSON lacks, are
/// strings.
/// </summary>
internal sealed class JsonResults(TextWriter output) : IResultWriter
{
    private (string Key, ValueForm Form)[] _columns = [];
    private bool _hasRows;

    public void Start(IReadOnlyList<ResultColumn> columns)
    {
        var names = new HashSet<string>();
        _columns = [.. columns.Select(column => (Quote(MakeUnique(column.Name, names)), column.Form))];
        _hasRows = false;
        output.Write('[');
    }

    public void Add(string?[] values)
    {
        output.Write(_hasRows ? ",\n" : "\n");
        var members = _columns.Zip(values, (column, value) => $"{column.Key}: {ToJson(value, column.Form)}");
        output.Write("{" + string.Join(", ", members) + "}");
        _hasRows = true;
    }

    public void Finish() => output.WriteLine(_hasRows ? "\n]" : "]");

    /// <summary>Most readers keep only the last of two equal keys, and "select count(a), count(b)" is common.</summary>
    private static string MakeUnique(string name, HashSet<string> taken)
    {
        var unique = name;
        for (var number = 2; taken.Contains(unique); number++)
        {
            unique = $"{name}_{number}";
        }

        taken.Add(unique);
        return unique;
    }

    private static string ToJson(string? value, ValueForm form) =>
        (value, form) switch
        {
            (null, _) => "null",
            (_, ValueForm.Boolean) => value == "t" ? "true" : "false",
            (_, ValueForm.Json) => value.Replace('\r', ' ').Replace('\n', ' '),
            (_, ValueForm.Number) when char.IsAsciiDigit(value[^1]) => value,
            _ => Quote(value),
        };

    private static string Quote(string text) => $"\"{JavaScriptEncoder.UnsafeRelaxedJsonEscaping.Encode(text)}\"";
}
