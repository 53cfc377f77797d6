using System.Text;
using Ingest.Parsers.Text;

namespace Ingest.Settings;

/// <summary>
/// Finds the file or folder that a typed path means. A path that exists as it is typed is left alone.
/// </summary>
internal static class TypedPaths
{
    /// <param name="home">What <c>~</c> stands for. A shell leaves it be in quotes, after '=', and in files.</param>
    /// <param name="folder">Where a relative path starts, if not in the working folder.</param>
    public static string Resolve(string path, string? home, string? folder = null)
    {
        var startsAtHome = path is "~" or ['~', '/', ..] && !string.IsNullOrEmpty(home);
        if (startsAtHome && !Path.Exists(Path.Combine(folder ?? "", path)))
        {
            path = home + path[1..];
        }

        return Ascii.IsValid(path) ? path : MatchAccents(path, folder ?? "");
    }

    /// <summary>Names that came from macOS have their accents apart, and typed ones do not.</summary>
    private static string MatchAccents(string path, string folder)
    {
        var names = path.Split('/');
        for (var index = 0; index < names.Length; index++)
        {
            var parent = string.Concat(names.Take(index).Select(name => $"{name}/"));
            string[] forms = [names[index], Accents.Compose(names[index]), Accents.Decompose(names[index])];
            names[index] = Array.Find(forms, form => Path.Exists(Path.Combine(folder, parent + form))) ?? names[index];
        }

        return string.Join('/', names);
    }
}
