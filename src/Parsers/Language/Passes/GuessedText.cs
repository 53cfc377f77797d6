using System.Text;
using Ingest.Parsers.Diagnostics;
using Ingest.Parsers.Language.Yaml;

namespace Ingest.Parsers.Language.Passes;

/// <summary>
/// Warns where a file's code page had to be guessed and the guess matters: in text that is matched with data or stored.
/// </summary>
internal static class GuessedText
{
    private static readonly string[] Prose = ["meta", "doc", "doc-ref", "-orig-id"];

    public static void Check(YamlMap document, Problems problems)
    {
        if (!document.Source.IsCodePageGuessed)
        {
            return;
        }

        if (Scalars(document).FirstOrDefault(scalar => !Ascii.IsValid(scalar.Text)) is { } first)
        {
            var guess = $"this file is not UTF-8, so this was read as windows-1252: {first.Description}.";
            problems.Add(first.Warning($"{guess} If that is wrong, save the file as UTF-8."));
        }
    }

    private static IEnumerable<YamlScalar> Scalars(YamlNode node) =>
        node switch
        {
            YamlMap map => map.Entries.SelectMany(Scalars),
            YamlList list => list.Items.SelectMany(Scalars),
            _ => [(YamlScalar)node],
        };

    private static IEnumerable<YamlScalar> Scalars(YamlEntry entry) =>
        Prose.Contains(entry.Key.Text) ? [] : Scalars(entry.Value).Prepend(entry.Key);
}
