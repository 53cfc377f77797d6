using System.Text;
using System.Text.RegularExpressions;
using Ingest.Parsers.Text;

namespace Ingest.Formats.Importing.Ksy;

internal static partial class Names
{
    /// <summary>
    /// A valid Kaitai identifier: <c>HTTPStatus</c>, <c>HTTP-STATUS</c> and <c>_httpStatus</c> all give
    /// <c>http_status</c>.
    /// </summary>
    public static string Snake(string name)
    {
        var words = Separators()
            .Replace(WordStarts().Replace(WithoutAccents(name), "_"), "_")
            .Trim('_')
            .ToLowerInvariant();
        return words.Length == 0 ? "unnamed"
            : char.IsAsciiDigit(words[0]) ? $"n{words}"
            : words;
    }

    // Unicode normalisation is not at hand with the invariant culture.
    private static string WithoutAccents(string name)
    {
        const string Accented = "àáâãäåçèéêëìíîïñòóôõöøùúûüýÿÀÁÂÃÄÅÇÈÉÊËÌÍÎÏÑÒÓÔÕÖØÙÚÛÜÝ";
        const string Plain = "aaaaaaceeeeiiiinoooooouuuuyyAAAAAACEEEEIIIINOOOOOOUUUUY";
        var text = new StringBuilder(Accents.Compose(name).Replace("ß", "ss"));
        for (var index = 0; index < text.Length; index++)
        {
            text[index] = Accented.IndexOf(text[index]) is >= 0 and var found ? Plain[found] : text[index];
        }

        return text.ToString();
    }

    [GeneratedRegex("(?<=[a-z][0-9]*)(?=[A-Z])|(?<=[A-Z0-9])(?=[A-Z][a-z]{2}|[A-Z][a-rt-uw-z])")]
    private static partial Regex WordStarts();

    [GeneratedRegex("[^A-Za-z0-9]+")]
    private static partial Regex Separators();
}

/// <summary>
/// Hands out identifiers that differ from each other, although their sources may differ only in case or punctuation.
/// </summary>
internal sealed class NameScope
{
    private readonly HashSet<string> _taken = [];

    public bool Contains(string id) => _taken.Contains(id);

    /// <summary>Keeps an identifier that is already in use from being handed out.</summary>
    public void Reserve(string id) => _taken.Add(id);

    public string Claim(string name)
    {
        var snake = Names.Snake(name);
        var id = snake;
        for (var number = 2; !_taken.Add(id); number++)
        {
            id = $"{snake}_{number}";
        }

        return id;
    }
}
