using System.Text.RegularExpressions;

namespace Ingest.Tests.EndToEnd.Storage;

internal static partial class DocumentedSql
{
    /// <summary>The SQL examples of a page in docs/, in order.</summary>
    public static string[] In(string page) =>
        [
            .. Block()
                .Matches(File.ReadAllText(Repository.PathOf($"docs/{page}")))
                .Select(match => match.Groups[1].Value),
        ];

    [GeneratedRegex("```sql\n(.*?)```", RegexOptions.Singleline)]
    private static partial Regex Block();
}
