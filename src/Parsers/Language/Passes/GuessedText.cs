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
        if (
            document.Source.IsCodePageGuessed
            && Scalars(document).FirstOrDefault(scalar => !Ascii.IsValid(scalar.Text)) is { } first
        )
        {
            problems.Add(
                first.Warning(
                    $"this file is not UTF-8, so this was read as windows-1252: {first.Description}. "
                        + "If that is wrong, save the file as UTF-8."
                )
            );
        }
    }

    private static IEnumerable<YamlScalar> Scalars(YamlNode node) =>
        node switch
        {
            YamlMap map => map
                .Entries.Where(entry => !Prose.Contains(entry.Key.Text))
                .SelectMany(entry => Scalars(entry.Value).Prepend(entry.Key)),
            YamlList list => list.Items.SelectMany(Scalars),
            _ => [(YamlScalar)node],
        };
}
