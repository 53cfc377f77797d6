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
        var separated = WordStarts().Replace(WithoutAccents(name), "_");
        var words = Separators().Replace(separated, "_").Trim('_').ToLowerInvariant();
        if (words.Length == 0)
        {
            return "unnamed";
        }

        return char.IsAsciiDigit(words[0]) ? $"n{words}" : words;
    }

    // Unicode normalisation is not available with the invariant culture.
    private static string WithoutAccents(string name)
    {
        const string Accented = "àáâãäåçèéêëìíîïñòóôõöøùúûüýÿÀÁÂÃÄÅÇÈÉÊËÌÍÎÏÑÒÓÔÕÖØÙÚÛÜÝ";
        const string Plain = "aaaaaaceeeeiiiinoooooouuuuyyAAAAAACEEEEIIIINOOOOOOUUUUY";
        var text = new StringBuilder(Accents.Compose(name).Replace("ß", "ss"));
        for (var index = 0; index < text.Length; index++)
        {
            var found = Accented.IndexOf(text[index]);
            if (found >= 0)
            {
                text[index] = Plain[found];
            }
        }

        return text.ToString();
    }

    [GeneratedRegex("(?<=[a-z][0-9]*)(?=[A-Z])|(?<=[A-Z0-9])(?=[A-Z][a-z]{2}|[A-Z][a-rt-uw-z])")]
    private static partial Regex WordStarts();

    [GeneratedRegex("[^A-Za-z0-9]+")]
    private static partial Regex Separators();
}
